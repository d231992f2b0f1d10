"""Times games written in Python against the same games made by the macros, and the way to a first solution.

    taskset -c 0 python python/benchmarks/speed.py [--reference FOLDER]

It needs cargo, for the macros' side. The folder is that of the JAX reference, whose first solution is then timed too.
"""

import argparse
import functools
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "python/examples"
ROUNDS = 5
ROLLOUTS = {"zebra": 2000, "junction": 2000, "intersection": 200}

# Each runs in a new process, so that nothing is cached, and leaves out its imports.
FIRST_SOLUTION = """
import time, games
began = time.perf_counter()
game, scenario = games.junction()
game.solve(scenario).states
print(time.perf_counter() - began)
"""
FIRST_SOLUTION_IN_JAX = """
import time, jax, jax.numpy as jnp, games, oracle
from write_golden import JUNCTION_START, JUNCTION_THETA
began = time.perf_counter()
theta, start, rest = jnp.array(JUNCTION_THETA, float), jnp.array(JUNCTION_START, float), jnp.zeros((20, 5))
solve = lambda us: oracle.iterate(games.JUNCTION, theta, oracle.simulate(games.JUNCTION, start, us), us, 0.5, 20)
jax.block_until_ready(jax.jit(solve)(rest))
print(time.perf_counter() - began)
"""


def seconds(job: Callable[[], object]) -> float:
    """The median of as many calls as fit in half a second, and at least five."""
    began, times = time.perf_counter(), []
    while len(times) < 5 or time.perf_counter() - began < 0.5:
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def python_jobs() -> dict[str, tuple[float, float]]:
    """The seconds of each job, with its iterations or its likelihood to show that both sides do the same work."""
    sys.path.insert(0, str(EXAMPLES))
    import games

    jobs = {}
    for name, count in ROLLOUTS.items():
        game, scenario = getattr(games, name)()
        solution = game.solve(scenario)
        rollouts, game = solution.sample(count, seed=1), game.with_curvature(solution.report.curvature)
        solve = functools.partial(game.solve, scenario.start, scenario.steps)
        jobs[f"{name}/solve"] = seconds(solve), solve().report.iterations
        for objective in ("local", "solved"):
            gradient = functools.partial(game.log_likelihood_gradient, rollouts, objective)
            jobs[f"{name}/{objective} gradient"] = seconds(gradient), gradient().mean
    return jobs


def macro_jobs() -> dict[str, tuple[float, float]]:
    """The same from Rust."""
    command = ["cargo", "run", "--quiet", "--release", "-p", "hard-games", "--example", "macro_times"]
    return dict(json.loads(subprocess.check_output(command, cwd=ROOT)))


def first_solution(script: str, folder: Path) -> float:
    """The median seconds that a script prints."""
    environment = os.environ | {"PYTHONPATH": str(folder), "PYTHONDONTWRITEBYTECODE": "1"}
    runs = (subprocess.check_output([sys.executable, "-c", script], env=environment) for _ in range(ROUNDS))
    return statistics.median(map(float, runs))


def main() -> None:
    """Prints the medians of some rounds, each of which runs both sides."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reference", type=Path, help="the folder of the JAX reference")
    reference = parser.parse_args().reference

    rounds = [(python_jobs(), macro_jobs()) for _ in range(ROUNDS)]
    print(f"{'':30}{'Python, ms':>12}{'macros, ms':>12}{'ratio':>8}{'its range':>12}   iterations or likelihood")
    for job in rounds[0][0]:
        ours, theirs = (statistics.median(own[side][job][0] for own in rounds) for side in (0, 1))
        ratios = [python[job][0] / macros[job][0] for python, macros in rounds]
        checks = " and ".join(f"{side[job][1]:.9g}" for side in rounds[0])
        spread = f"{min(ratios):.2f}-{max(ratios):.2f}"
        print(f"{job:30}{1e3 * ours:12.3f}{1e3 * theirs:12.3f}{ours / theirs:8.2f}{spread:>12}   {checks}")

    print(f"From defining junction to its first solution: {first_solution(FIRST_SOLUTION, EXAMPLES):.3f} s")
    if reference:
        print(f"The same in JAX, with tracing and compiling: {first_solution(FIRST_SOLUTION_IN_JAX, reference):.3f} s")


if __name__ == "__main__":
    main()
