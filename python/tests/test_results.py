"""Results pickle, print and plot. Pickles of each version of the format stay in `fixtures/`, and must still open."""

import inspect
import io
import pickle
import pickletools
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from conftest import walkers

import gscioc


def every_result():
    game = gscioc.Game()
    pull, goal = game.param("pull", [0.5, 0.25], positive=True), game.context("goal", [1.0, 0.0])
    at, ann = game.state("at $_$", 2), game.player("ann")
    push, lane = ann.action("push", 2), gscioc.Polyline([[-9, 0], [9, 0]])
    game.move(at, at + push)
    ann.reward(-pull @ (at - goal) ** 2 - push @ push - lane.signed_distance(at) ** 2)
    ann.constrain(at[0] < 50)
    scenario = gscioc.Scenario([4, 1], 3, {"goal": [2, 0]})
    solution = game.solve(scenario)
    rollouts = solution.sample(20, seed=1)
    sensor, prior = gscioc.Sensor().sees(at, gscioc.Fitted("noise", 0.1)), gscioc.Prior().normal(at, 0, 3)
    observed = game.with_weights(pull=[1, 2]).observed(sensor, prior)
    seen = gscioc.Observations([[4, 1], [3, np.nan]], prior=prior)
    return {
        "game": game,
        "observed": observed,
        "formula": lane.progress(at) * pull[1],
        "symbols": at + 1,
        "derivatives": gscioc.Derivatives(at[0] ** 3),
        "geometry": [gscioc.Spline([[0, 0], [1, 1]]), gscioc.Walls(posts=[[1, 2]]), gscioc.Field([0, 0], 1, np.eye(2))],
        "sensor": sensor,
        "scenario": scenario,
        "solution": solution,
        "report": solution.report,
        "unsolved": game.solve_batch([scenario], plain_rate=0.1, max_iterations=1)[0],
        "trajectory": solution.trajectory,
        "rollouts": rollouts,
        "policy": game.policy(solution.trajectory),
        "gradient": solution.vjp(states=solution.states),
        "violations": game.violations(rollouts),
        "likelihood": game.log_likelihood_gradient(rollouts),
        "fit": game.fit(rollouts),
        "varying": game.fit(rollouts, vary={"pull[0]": 0.1}),
        "seen": seen,
        "posterior": observed.smooth(seen)[0],
        "estimate": gscioc.Estimator(observed, 3).update([4, 1]),
        "tracks": gscioc.read(walkers(1, people=2, frames=4)),
    }


@pytest.fixture(scope="module")
def results(model):
    return every_result() | {"model": model}


def contents(value):
    """Every number and text that a user can get from something's attributes."""
    if isinstance(value, (gscioc.Symbol, gscioc.SymbolArray)):
        return repr(value)
    if isinstance(value, (np.ndarray, pd.DataFrame)):
        return repr(np.asarray(value).tolist())
    if isinstance(value, (dict, list, tuple)):
        return [contents(own) for own in (value.items() if isinstance(value, dict) else value)]
    if type(value).__module__ != "gscioc":
        return value
    public = {name: getattr(value, name) for name in dir(value) if not name.startswith("_")}
    return [repr(value), contents({name: own for name, own in public.items() if not callable(own)})]


def test_results_come_back_whole_from_a_pickle(results):
    for name, result in results.items():
        assert contents(pickle.loads(pickle.dumps(result))) == contents(result), name


def test_pickles_name_no_private_module(results):
    texts = [argument for _, argument, _ in pickletools.genops(pickle.dumps(results)) if isinstance(argument, str)]
    assert "gscioc" in texts and not [text for text in texts if text.startswith("gscioc.")]


def test_pickles_of_version_1_open():
    old = pickle.loads((Path(__file__).parent / "fixtures/results_1.pickle").read_bytes())
    assert all(contents(result) for result in old.values())
    assert old["game"].solve(old["scenario"]).gains == pytest.approx(old["solution"].gains)
    assert old["solution"].sample(20, seed=1).states == pytest.approx(old["rollouts"].states)
    assert old["fit"].apply(old["game"]).log_likelihood(old["rollouts"]).mean == pytest.approx(
        old["fit"].log_likelihood
    )
    assert old["observed"].smooth(old["seen"])[0].states == pytest.approx(old["posterior"].states)
    assert len(old["tracks"].to_frame()) == 8


def test_results_print_briefly(results):
    for name, result in results.items():
        assert " at 0x" not in repr(result) and len(repr(result)) < 400, name
    assert repr(results["observed"]) == "<Game with players ann; states at $_$; weights pull[2], noise=0.1>"


def test_plots_draw_their_numbers(results, model):
    solution = results["solution"]
    for name in ("solution", "trajectory", "rollouts", "fit", "posterior", "estimate", "tracks"):
        results[name].plot().savefig(io.BytesIO(), format="png")
    with pytest.raises(gscioc.InvalidInput, match="as they were declared"):
        solution.plot(results["symbols"])
    (plane,) = solution.plot(gscioc.Game().state("at $_$", 2), rollouts=results["rollouts"]).axes
    assert np.array_equal(plane.lines[20].get_xydata(), solution.states)
    predictions = model.predict(results["tracks"], 2)
    drawn = {line.get_label(): line.get_xydata() for line in results["tracks"].plot(predictions).axes[0].lines}
    assert np.array_equal(drawn["predicted"][~np.isnan(drawn["predicted"][:, 0])], predictions[["x", "y"]])
    plt.close("all")


def test_all_that_is_public_has_a_docstring():
    for name in gscioc.__all__:
        item = getattr(gscioc, name)
        members = inspect.getmembers(item, lambda own: inspect.isfunction(own) or isinstance(own, property))
        assert all(own.__doc__ for key, own in [(name, item), *members] if not key.startswith("_")), name
