"""Games written in Python against the files that an independent JAX program wrote."""

import json
from pathlib import Path

import games
import numpy as np
import pytest

import gscioc

GOLDEN = Path(__file__).parents[2] / "rewards/tests/golden"
GAMES = {
    "group": lambda: games.group()[0],
    "group_centralised": lambda: games.group()[0].centralised("agent 1"),
    "group_unequal": lambda: games.group([0.4, 1.5, 2.5, 0.2, 1, 3], is_shared=False)[0],
    "zebra": lambda: games.zebra()[0],
    "zebra_social": lambda: games.zebra(courtesy=1)[0],
    "junction": lambda: games.junction()[0],
    "junction_noisy": lambda: games.junction()[0],
    "tandem": lambda: games.tandem()[0],
}


def golden(name):
    return json.loads((GOLDEN / f"{name}.json").read_text())


def assert_near(found, expected, tolerance):
    assert np.shape(found) == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=tolerance)


def flat(by_weight):
    return np.concatenate([np.ravel(value) for value in by_weight.values()])


def assert_solves(game, expected, **options):
    solution = game.solve(expected["states"][0], steps=len(expected["actions"]), **options)
    assert (solution.report.stop, solution.report.curvature) == ("converged", "exact")
    for part, key in [("states", "states"), ("actions", "actions"), ("gains", "gain"), ("precisions", "precision")]:
        assert_near(getattr(solution, part), expected[key], 1e-6)
    return solution


def test_every_golden_file_has_a_game():
    assert {path.stem for path in GOLDEN.glob("*.json")} == {*GAMES, "merge", "errand_observed"}


@pytest.mark.parametrize("name", GAMES)
def test_first_pass(name):
    game, expected = GAMES[name](), golden(name)["first_pass"]
    assert_near(flat(game.weights), golden(name)["theta"], 0)
    policy = game.policy(gscioc.Trajectory(expected["states"], expected["actions"]))
    for part, key in [("offsets", "offset"), ("gains", "gain"), ("precisions", "precision")]:
        assert_near(getattr(policy, part), expected[key], 1e-9)


@pytest.mark.parametrize("name", GAMES)
def test_solution(name):
    assert_solves(GAMES[name](), golden(name)["solution"])


@pytest.mark.parametrize("name", GAMES)
def test_likelihood_and_gradient(name):
    game = GAMES[name]()
    for scored in golden(name)["scored"]:
        found = game.log_likelihood_gradient(gscioc.Trajectory(scored["states"], scored["actions"]), "local")
        assert_near(found.mean, scored["log_likelihood"], 1e-9)
        assert_near(flat(found.gradient), scored["gradient"], 1e-9)


def test_merge():
    expected = golden("merge")["solution"]
    solution = assert_solves(games.merge()[0], expected, guess=expected["actions"])
    # The file has each car's slacks: those of its turn are scaled by 10, and each distance is there twice.
    least = np.min(expected["slacks"], axis=0) / [10, 10, 1, 1, 1, 1, 1, 1]
    found = [slack.least for slack in solution.report.slacks.values()]
    assert_near(sorted(found), sorted(least[:, :7].ravel()), 1e-6)


def test_errand():
    game, _ = games.errand()
    for scored in golden("errand_observed")["scored"]:
        seen = gscioc.Observations(np.array(scored["seen"], dtype=float))
        found = game.log_likelihood_gradient(seen)
        assert_near(found.mean, scored["log_likelihood"], 1e-6)
        assert_near(flat(found.gradient), [*scored["gradient"], scored["gradient_by_noise"]], 1e-6)
        (posterior,) = game.smooth(seen)
        for step, key in [(0, "first"), (-1, "last")]:
            assert_near(posterior.states[step], scored[key]["mean"], 1e-6)
            assert_near(posterior.covariances[step], scored[key]["covariance"], 1e-6)
