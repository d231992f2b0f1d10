"""Traced formulas against NumPy's own values, and their derivatives against finite differences of those."""

import math
import pickle

import numpy as np
import pytest

import gscioc
from gscioc._formulas.symbols import UFUNCS

POINT = np.array([0.7, -1.3, 0.4, 2.1])
MATRIX = np.array([[2.0, 0.0, 1.0, 0.0], [0.5, -1.0, 0.0, 3.0]])
LANE = [[-4, -3], [0, 0], [3, 1], [8, 0]]
POLYLINE, SPLINE = gscioc.Polyline(LANE), gscioc.Spline(LANE)
WALLS = gscioc.Walls(lines=[LANE], posts=[[1, 3]], solids=[[[5, 5], [6, 5], [6, 6]]])
FIELD = gscioc.Field([-2, -2], 1.0, np.sin(np.arange(30.0)).reshape(5, 6))


def filled(x):
    force = np.zeros_like(x)
    force[1:] += x[:-1] * x[1:]
    force *= 2
    return force


FORMULAS = {
    "arithmetic": lambda x: (1 - x[0]) * x[1] / (2 + x[2] ** 2) + 2 ** x[3] - x[3] ** x[0] + 3 / -x[1] + abs(+x[1]),
    "remainders": lambda x: x % 0.6 + x % -0.9 + x // 0.37 + 5 % x,
    "products": lambda x: x @ x + np.dot(x[:2], x[2:]) + (MATRIX @ x) @ [1, 2] + (x[:2] @ MATRIX).dot(x),
    "lists": lambda x: np.sum([x[0], x[1] * x[2], 3]) + np.dot([x[0], 1], [x[1], x[2]]) + np.linalg.norm([x[0], x[3]]),
    "list operands": lambda x: ([1, 2] - x[0]) * (x[1], x[2]),
    "plain arrays": lambda x: np.exp(np.array([x[0], x[1]])) + np.linalg.norm(np.array([x[:2], x[2:]]), axis=1),
    "mixed arrays": lambda x: np.maximum(np.stack([x[0], 3.0, x[1]]), 0.1) * np.array([x[2], 1.0, 2.0]),
    "slices": lambda x: x[::-1] * x[[0, 0, 3, 1]] + x.reshape(2, 2).T.ravel() + x[POINT > 0].sum(),
    "broadcasting": lambda x: np.sum((x[:, None] - x) ** 2, axis=0, keepdims=True) + np.subtract.outer(x, x),
    "norms": lambda x: np.stack([np.linalg.norm(x, order) for order in (None, 1, 2, 3, np.inf)]),
    "where": lambda x: np.where((x > 0) & ~(x >= 2) | (x == 9), x**2, np.sin(x)) + np.where(POINT > 1, x, 0),
    "unused branches": lambda x: np.where(x > 0, np.sqrt(x), x**3),
    "conditions as numbers": lambda x: (x > 0) * x**2 + np.sum(x != 0.5) + np.select([x < 0, x < 1], [x, -x], 3),
    "any and all": lambda x: np.where(np.any(x < -1), x[0], x[1]) + np.where(np.all(x < 1), x[2], x[3]),
    "clip": lambda x: np.clip(x, 0, 1) * x.clip(-1, None) + np.clip(x[0], x[1], x[2]) + np.clip(x, None, [1, 2, 0, 1]),
    "extremes": lambda x: np.max(x) * x.min() + np.maximum(x[0], [0, 1]) + np.minimum.reduce(x[2:]),
    "reductions": lambda x: np.mean(x) * np.prod(x) + np.cumsum(x) + x.reshape(2, 2).mean(axis=0).sum() + np.var(x),
    "joins": lambda x: np.concatenate([x[:1], np.hstack([x[1], 2.0]), np.roll(np.diff(x), 1), np.append(x, x[0] ** 2)]),
    "matrices": lambda x: np.trace(np.outer(x, x)) + np.diag(x) @ x + np.einsum("i,j->i", x, x) + np.tile(x[:2], 2),
    "cross": lambda x: np.cross(x[:3], x[1:]),
    "linear algebra": lambda x: np.linalg.solve(np.diag(x[:3]) + x[3], x[1:]) * np.linalg.det(x.reshape(2, 2)),
    "polynomials": lambda x: np.polyval([1, 0, -2], x) + np.interp(x, [-1, 0.5, 2], [3, 1, 4]) + np.round(x * 7, 1),
    "booleans": lambda x: (
        (1 * (x > 0) + (x > 1)) * x + (x > 0).astype(float) + np.cumsum(x > 0) + (x[0] > 0).astype(float)
    ),
    "crossed limits": lambda x: np.clip(x, x[3], 1.0),
    "scalars as arrays": lambda x: np.polyval([1, 2, 3], x[0]) + x[1].T.sum() + x[2].reshape(1) + x[3].copy().item(),
    "ranges": lambda x: np.linspace(x[0], x[1], 4) + np.interp(x, [0, 1], [1, 2], left=7, right=x[0]),
    "in place": filled,
    "helpers": lambda x: gscioc.sigmoid(x) + gscioc.softplus(x) + gscioc.hinge_squared(x) + gscioc.wrap_angle(4 * x),
    "rk4": lambda x: gscioc.rk4(lambda s: [s[1], x[2] - np.sin(s[0])], x[:2], 0.3),
    "lanes": lambda x: POLYLINE.signed_distance(x[:2]) * POLYLINE.progress(x[:2]) + SPLINE.heading([x[2], x[3]]),
    "walls and fields": lambda x: WALLS.signed_distance(x.reshape(2, 2)) * FIELD.value(x[1:3]),
}


def differences(function, point, step):
    slopes = [(function(point + own) - function(point - own)) / (2 * step) for own in step * np.eye(len(point))]
    return np.stack(slopes, axis=-1)


def check(function, point):
    x = gscioc.Game().state("x", len(point))
    with np.errstate(invalid="ignore"):
        expected = np.asarray(function(point), dtype=float)
        slopes = differences(lambda at: np.asarray(function(at), dtype=float), point, 1e-6)
    value, jacobian = gscioc.Derivatives(function(x)).evaluate({"x": point})[:2]
    np.testing.assert_allclose(value, expected, rtol=1e-12, atol=1e-14)
    np.testing.assert_allclose(jacobian, slopes, rtol=1e-6, atol=1e-7)
    total = gscioc.Derivatives(np.sum(function(x)))
    curvature = differences(lambda at: total.evaluate({"x": at})[1], point, 1e-6)
    np.testing.assert_allclose(total.evaluate({"x": point})[2], curvature, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("name", FORMULAS)
def test_formula(name):
    check(FORMULAS[name], POINT)


@pytest.mark.parametrize("name", [name for name in UFUNCS if isinstance(getattr(np, name, None), np.ufunc)])
def test_ufunc(name):
    ufunc = getattr(np, name)
    shift = 2 if name in ("sqrt", "log", "log2", "log10", "arccosh", "power", "float_power") else 0
    prepare = (lambda x: x > 0) if name.startswith(("bitwise", "invert")) else (lambda x: x + shift)
    check(lambda x: ufunc(*[prepare(x), prepare(x[[1, 2, 3, 0]])][: ufunc.nin]), np.array([0.7, -0.3, -0.45, 0.55]))


@pytest.mark.parametrize("function", [np.sign, np.rint, lambda x: np.heaviside(x, 0.3), lambda x: x % -2])
def test_values_at_jumps_are_numpys(function):
    point = np.array([0.0, 0.5, 1.5, 2.5, -0.5, -2.0])
    value, _ = gscioc.Derivatives(function(gscioc.Game().state("x", 6))).evaluate({"x": point})
    assert value.tolist() == function(point).tolist()


def add_to_floats(x):
    total = np.zeros(2)
    total += x


def add_to_declared(x):
    x += 1


def store_in_floats(x):
    np.zeros(2)[0] = x[0]


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda x: 1 if x[0] > 0 else 2, "np.where"),
        (lambda x: 1 if x > 0 else 2, "np.where"),
        (lambda x: max(x[0], 0), "np.maximum"),
        (lambda x: 0 < x[0] < 1, "`&`"),
        (lambda x: math.exp(x[0]), r"np.exp\(x\)"),
        (lambda x: math.sqrt(x[:1]), r"np.exp\(x\)"),
        (lambda x: math.floor(x[0]), r"np.exp\(x\)"),
        (lambda x: round(x[0]), r"np.exp\(x\)"),
        (lambda x: np.maximum(np.array([x[0], x[1]]), 0), "gscioc.array"),
        (lambda x: np.isnan(x), "`isnan` cannot"),
        (lambda x: np.sort(x), "`np.sort` cannot"),
        (lambda x: np.linalg.eigvalsh(np.outer(x, x)), "`np.linalg.eigvalsh` cannot"),
        (lambda x: x * 1j, "real numbers"),
        (lambda x: gscioc.array([x, x[0]]), "np.hstack"),
        (lambda x: np.sum([x[0] > 0, x[1] > 0]), "ambiguous"),
        (lambda x: x[x > 0], "np.where"),
        (lambda x: np.sum(x, where=x > 0), "np.where"),
        (add_to_floats, r"a = a \+ b"),
        (add_to_declared, r"a = a \+ b"),
        (store_in_floats, "gscioc.array"),
    ],
)
def test_mistakes_say_what_to_write(mistake, advice):
    with pytest.raises(gscioc.TracingError, match=advice):
        mistake(gscioc.Game().state("x", 2))


def test_printed_derivatives_compute_what_is_evaluated():
    game = gscioc.Game()
    x, fear = game.state("x", 4), game.param("fear", 1.0)
    formula = -fear * np.exp(-np.sum((x[:2] - x[2:]) ** 2)) + np.where((x[0] > 0) & ~(x[1] > 0), (-x[1]) ** 1.5, 1)
    derivatives = gscioc.Derivatives(formula)
    value, gradient, hessian = derivatives.evaluate({"x": POINT, "fear": 3.0})

    scope = vars(np) | {"x": POINT, "fear": 3.0, "gradient": {}, "hessian": {}}
    exec(str(derivatives), scope)
    assert scope["value"] == pytest.approx(value)
    assert [scope["gradient"][at] for at in POINT] == pytest.approx(gradient)
    assert [scope["hessian"][POINT[0], at] for at in POINT] == pytest.approx(hessian[0])
    assert repr(fear * np.log(x[0] - (x[1] - 2)) ** 2) == "fear * log(x[0] - (x[1] - 2.0)) ** 2"


def test_names_in_printed_rust_stay_names():
    game = gscioc.Game()
    formula = game.state("fn") * game.param("2 } mod evil {", 1.0, positive=True) + game.context(
        "t0", 1.0
    ) * game.state("FN")
    assert gscioc.Derivatives(formula).to_rust('a"b') == (
        "#[reward]\nfn a_b(\n    #[state] fn_: f64,\n    #[state] fn__: f64,\n"
        "    #[param(positive)] x2_mod_evil: f64,\n    t0_: f64,\n) -> f64 {\n"
        "    fn_ * x2_mod_evil + t0_ * fn__\n}\n"
    )


def test_a_long_formula_compiles_and_pickles():
    x = gscioc.Game().state("x")
    total = x
    for _ in range(3000):
        total = total + 1
    assert gscioc.Derivatives(pickle.loads(pickle.dumps(total))).evaluate({"x": 2.0})[0] == 3002


def test_limits_of_size_are_refused():
    x = gscioc.Game().state("x", 200)
    with pytest.raises(gscioc.TooLarge, match="200 states and actions, and the limit is 128"):
        gscioc.Derivatives(np.exp(np.sum(x)))
    with pytest.raises(gscioc.TooLarge, match="operations"):
        gscioc.Derivatives(np.sum(np.sin(np.arange(4000) * x[0])))


def test_geometry_has_its_closed_forms():
    lane = gscioc.Polyline([[0, 0], [3, 4]])
    assert (lane.length, lane.signed_distance([-4, 3]), lane.progress([3, 4])) == pytest.approx((5, 5, 5))
    assert lane.point_at([2.5]).tolist() == [[1.5, 2.0]]
    assert gscioc.Spline([[1, 0], [0, 1], [-1, 0], [0, -1]], closed=True).length == pytest.approx(math.tau, rel=0.02)
    hall = gscioc.Walls(walkable=[[[[0, 0], [9, 0], [9, 9], [0, 9]], [[4, 4], [6, 4], [6, 6], [4, 6]]]])
    assert hall.signed_distance([[1, 5], [5, 5], [-2, 5]]).tolist() == [1, -1, -2]
    assert gscioc.Field([1, 1], [1, 2], [[0, 1], [10, 11]]).value([1.5, 2]) == pytest.approx(5.5)


def square(v):
    return v @ v


def ellipse(w, p):
    a, b = w[3:] - w[:2]
    along, across = (a * np.cos(w[2]) + b * np.sin(w[2])) / p[1], (b * np.cos(w[2]) - a * np.sin(w[2])) / p[2]
    return -p[0] * np.exp(-(along**2) - across**2)


def closest_approach(w, p):
    r, v = w[:2] - w[4:6], w[2:4] - w[6:]
    return -p[0] * np.exp(-(square(r) - (r @ v) ** 2 / (square(v) + 0.01)) / p[1])


def yielding(w, p):
    return p[0] * np.log(abs(w[0]) + 0.1) * gscioc.sigmoid(6 - w[0]) * gscioc.sigmoid(w[0]) * gscioc.sigmoid(-w[1])


# The macro's counts are those of docs/algebra.md.
@pytest.mark.parametrize(
    ("reward", "by_the_macro"),
    [
        (lambda w, p: -p[0] * square(w[:4]) - p[1] * square(w[4:]) - p[2] * square(w[4:6] + w[6:]), 42),
        (yielding, 49),
        (lambda w, p: -p[0] * np.exp(-np.sum((w[:2] - w[2:4]) ** 2) / (2 * p[1] * p[1])), 21),
        (lambda w, p: -p[0] * np.exp(-np.sqrt(square(w[:2] - w[2:4]) + 0.01) / p[1]), 24),
        (lambda w, p: -p[0] / (p[1] + square(w[:2] - w[4:6] + p[2] * (w[2:4] - w[6:]))), 33),
        (lambda w, p: ellipse(w[:5], p), 76),
        (lambda w, p: -p[0] * (np.sqrt(square(w[:2]) + 0.01) - p[1]) ** 2, 23),
        (closest_approach, 80),
    ],
)
def test_derivatives_are_as_short_as_the_macros(reward, by_the_macro):
    game = gscioc.Game()
    assert gscioc.Derivatives(reward(game.state("w", 8), game.param("p", np.ones(3)))).operations <= by_the_macro
