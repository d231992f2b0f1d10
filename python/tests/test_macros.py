"""Random formulas, each written once with NumPy and once in Rust: the traced derivatives must be the macro's."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import gscioc

ROOT = Path(__file__).parents[2]
FORMULAS, POINTS = 24, 5
LANE = [[-4.0, -3.0], [0.0, 0.0], [3.0, 1.0], [8.0, 0.0]]
SPLINE = gscioc.Spline(LANE)

# Each is finite everywhere.
OPERATIONS = [
    (lambda a, b: a + b, "({0} + {1})"),
    (lambda a, b: a - b, "({0} - {1})"),
    (lambda a, b: a * b, "({0} * {1})"),
    (lambda a, b: -a * b, "(-{0} * {1})"),
    (lambda a, b: a / (1.5 + b**2), "({0} / (1.5 + {1}.powi(2)))"),
    (lambda a, b: (1.5 + a**2) ** np.sin(b), "(1.5 + {0}.powi(2)).powf({1}.sin())"),
    (lambda a, b: np.exp(-(a**2)) * np.cos(b), "((-{0}.powi(2)).exp() * {1}.cos())"),
    (lambda a, b: np.log(0.5 + abs(a)) + np.tanh(b), "((0.5 + {0}.abs()).ln() + {1}.tanh())"),
    (lambda a, b: np.linalg.norm([a, b, 1]), "Vector3::new({0}, {1}, 1.0).norm()"),
    (lambda a, b: np.arctan2(a, 1 + b * b), "{0}.atan2(1.0 + {1} * {1})"),
    (lambda a, b: np.hypot(a, 2) * np.arctan(b), "({0}.hypot(2.0) * {1}.atan())"),
    (lambda a, b: gscioc.sigmoid(a) * gscioc.softplus(b), "(sigmoid({0}) * softplus({1}))"),
    (lambda a, b: np.maximum(a, b / 2) + np.clip(b, -0.5, 0.5), "({0}.max({1} / 2.0) + {1}.clamp(-0.5, 0.5))"),
    (lambda a, b: np.where((a < b) | (b > 1), a**3, b), "(if {0} < {1} || {1} > 1.0 {{ {0}.powi(3) }} else {{ {1} }})"),
    (lambda a, b: gscioc.hinge_squared(a) - gscioc.wrap_angle(3 * b), "(hinge_squared({0}) - wrap_angle(3.0 * {1}))"),
    (lambda a, b: SPLINE.signed_distance([a, b]), "spline.signed_distance(Vector2::new({0}, {1}))"),
]
SIGNATURE = "#[state] x: Vector3<f64>, #[action] ann_u: f64, #[param] w: f64, c: f64, spline: &Spline"
MAIN = """
fn main() -> Result<(), gscioc_runtime::Error> {{
    let spline = &Spline::new({lane})?;
    for [x0, x1, x2, ann_u, w, c] in {points} {{
        let x = Vector3::new(x0, x1, x2);
        {prints}
    }}
    Ok(())
}}
"""
PRINT = """
let found = {0}::derivatives({1});
println!("[{{:?}}, {{:?}}, {{:?}}]", found.value, found.gradient.as_slice(), found.hessian.as_slice());
"""


def random_formula(random):
    game = gscioc.Game()
    x, u = game.state("x", 3), game.player("ann").action("u")
    w, c = game.param("w", 1.0), game.context("c", 1.0)
    # Every formula reads every argument, so that all have the same variables.
    parts = [(x[0], "x[0]"), (x[1] * w, "(x[1] * w)"), (x[2] - c, "(x[2] - c)"), (u, "ann_u")]
    lines = []
    for step in range(6):
        function, template = OPERATIONS[random.integers(len(OPERATIONS))]
        (a, first), (b, second) = parts[step], parts[step + random.integers(1, 4)]
        lines.append(f"let v{step} = {template.format(first, second)};")
        parts.append((function(a, b), f"v{step}"))
    formula = SPLINE.progress(x[:2]) * u + sum(part for part, _ in parts[4:])
    lines.append("spline.progress(x.xy()) * ann_u + (v0 + v1 + v2 + v3 + v4 + v5)")
    return gscioc.Derivatives(formula), "\n".join(lines)


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    """The traced formulas, the points, and by point and formula the macro's results: as written, and as printed."""
    if not shutil.which("cargo"):
        pytest.skip("the macros' side needs cargo")
    random = np.random.default_rng(18)
    formulas = [random_formula(random) for _ in range(FORMULAS)]
    points = random.uniform(-2, 2, (POINTS, 6)).tolist()
    source, prints = "#![allow(unused_parens)]\nuse gscioc_runtime::prelude::*;\n", ""
    for index, (traced, body) in enumerate(formulas):
        source += (
            f"#[reward]\nfn written{index}({SIGNATURE}) -> f64 {{\n{body}\n}}\n{traced.to_rust(f'printed{index}')}"
        )
        prints += "".join(PRINT.format(f"{own}{index}", "x, ann_u, w, c, spline") for own in ("written", "printed"))

    crate = tmp_path_factory.mktemp("macros")
    (crate / "main.rs").write_text(source + MAIN.format(lane=LANE, points=points, prints=prints))
    (crate / "Cargo.toml").write_text(
        '[package]\nname = "macros"\nedition = "2024"\n[[bin]]\nname = "macros"\npath = "main.rs"\n'
        f"[dependencies]\ngscioc-runtime.path = {json.dumps(str(ROOT / 'gscioc-runtime'))}\n"
        "[profile.dev]\ndebug = false\n"
    )
    shutil.copy(ROOT / "Cargo.lock", crate)
    environment = os.environ | {"CARGO_TARGET_DIR": str(ROOT / "target/adoption")}
    lines = subprocess.check_output(["cargo", "run", "--quiet"], cwd=crate, env=environment).splitlines()
    rows = np.array([np.hstack(json.loads(line)) for line in lines]).reshape(POINTS, FORMULAS, 2, -1)
    return [traced for traced, _ in formulas], points, rows


@pytest.mark.parametrize("side", [0, 1], ids=["written in Rust", "printed as Rust"])
def test_traced_derivatives_are_the_macros(compared, side):
    formulas, points, rows = compared
    for (*x, u, w, c), expected in zip(points, rows[:, :, side], strict=True):
        for traced, row in zip(formulas, expected, strict=True):
            found = traced.evaluate({"x": x, "ann.u": u, "w": w, "c": c})
            np.testing.assert_allclose(np.hstack([np.ravel(part) for part in found]), row, rtol=1e-9, atol=1e-11)
