"""Known weights and goals, learnt back from what a game draws."""

import games
import numpy as np
import pytest
from pytest import approx

import gscioc


def assert_recovers(fit, truth):
    assert fit.converged
    for name, value in truth.items():
        assert np.all(np.abs(fit.weights[name] - value) < 4 * fit.standard_errors[name]), name
        assert np.all(fit.standard_errors[name] < 0.5 * np.abs(value)), name


def test_a_fit_recovers_the_weights():
    game, scenario = games.tandem()
    rollouts = game.solve(scenario).sample(500, seed=7)
    fit = game.with_weights(dict.fromkeys(game.weights, 1.0)).fit(rollouts)
    assert_recovers(fit, game.weights)
    assert fit.apply(game).log_likelihood(rollouts).mean == approx(fit.log_likelihood)
    assert fit.to_frame().loc["home"].tolist() == [fit.weights["home"], fit.standard_errors["home"]]
    assert len(fit.history["home"]) == fit.iterations + 1


def test_the_solved_gradient_is_the_finite_difference():
    game, scenario = games.junction()
    rollouts = game.solve(scenario).sample(20, seed=1)
    gradient = game.log_likelihood_gradient(rollouts).gradient
    for name, value in game.weights.items():
        up, down = (game.with_weights({name: value + step}).log_likelihood(rollouts).mean for step in (1e-4, -1e-4))
        assert gradient[name] == approx((up - down) / 2e-4, rel=1e-4, abs=1e-5)


def test_arrays_of_weights_keep_their_shape_and_can_be_held():
    game, scenario = games.group([0.4, 1.5, 2.5, 0.2, 1, 3], is_shared=False)
    rollouts = game.solve(scenario).sample(400, seed=2)
    assert_recovers(game.with_weights(theta=np.ones((2, 3))).fit(rollouts, objective="local"), game.weights)
    held = game.with_weights({"theta[4]": 1.01}).fit(rollouts, hold="theta[4]")
    assert held.weights["theta"][1, 1] == 1.01
    assert np.isnan(held.standard_errors["theta"]).tolist() == [[False] * 3, [False, True, False]]


@pytest.mark.filterwarnings("ignore::gscioc.ResultWarning")
@pytest.mark.parametrize("positive", [False, True])
def test_only_a_positive_weight_is_kept_above_zero(positive):
    game = gscioc.Game()
    tilt, at, ann = game.param("tilt", 1.0, positive=positive), game.state("at"), game.player("ann")
    push = ann.action("push")
    game.move(at, at + push)
    ann.reward(2 * tilt * push - push**2)
    rollouts = game.with_weights(tilt=-1).solve([0], 5).sample(100)
    assert game.fit(rollouts).weights["tilt"] == approx(0 if positive else rollouts.actions.mean(), abs=1e-3)


def test_priors_further_games_and_chosen_players(slide):
    game = slide[0]
    first, second = (game.solve([start], 5).sample(100, seed=start) for start in (0, 1))
    assert game.fit(first, also=[(game, second)]).weights["pull"] == approx(game.fit([first, second]).weights["pull"])
    assert game.fit(first, priors={"pull": (3.1, 1e-5)}).weights["pull"] == approx(3.1, abs=1e-4)
    assert (
        game.fit(first, sharing=[[run // 2] for run in range(100)]).standard_errors != game.fit(first).standard_errors
    )
    tandem, scenario = games.tandem()
    rollouts = tandem.solve(scenario).sample(200)
    alone = tandem.fit(rollouts, players="stoker", hold=["steering", "home"])
    assert alone.log_likelihood > tandem.log_likelihood(rollouts).mean + 10 and alone.standard_errors["home"] is None


def test_weights_can_vary_between_groups(slide):
    game, pulls = slide[0], {"a": 1.0, "b": 3.0, "c": 9.0}
    runs = [game.with_weights(pull=pull).solve([0], 10).sample(30, seed=int(pull)) for pull in pulls.values()]
    fit = game.fit(runs, vary="pull", groups=np.repeat(list(pulls), 30))
    assert {group: fit.apply(game, group).weights["pull"] for group in fit.groups} == approx(pulls, rel=0.2)


def test_a_fit_that_stops_short_warns():
    game, scenario = games.zebra()
    with pytest.warns(gscioc.ResultWarning) as caught:
        fit = game.with_weights(caution=1, lane=9).fit(game.solve(scenario).sample(50), max_iterations=1)
    assert fit.stop == "iteration_limit" and "not converged" in str(caught[0].message)
    assert caught[0].filename == __file__


def test_weights_and_noise_are_learnt_from_noisy_positions():
    game, scenario = games.errand()
    runs, seen = game.simulate(scenario, count=150, missing=0.1, seed=4)
    missing = np.isnan([own.seen for own in seen])
    assert missing.mean() == approx(0.1, abs=0.02) and np.array_equal(missing[..., 0], missing[..., 1])
    assert_recovers(game.with_weights(effort=3, fear=5, noise=0.1).fit(seen), game.weights)
    masked = np.ma.array(np.nan_to_num(seen[0].seen, nan=-999), mask=missing[0])
    assert masked.mask.any() and game.log_likelihood(masked).mean == game.log_likelihood(seen[0]).mean
    wanted = np.array([posterior.states[0, 8:] for posterior in game.smooth(seen)])
    assert np.std((wanted - runs.states[:, 0, 8:])[:, 0]) < 0.5 * 0.25


def test_the_estimator_is_bayes_rule():
    game = gscioc.Game()
    at, goal, ann = game.state("at"), game.constant_state("goal"), game.player("ann")
    push = ann.action("push")
    game.move(at, at + push)
    ann.reward(-((at - goal) ** 2) - push**2)
    game = game.observed(gscioc.Sensor().sees(at, 0.0), gscioc.Prior().normal(goal, 0, 2))

    # The one step is goal / 2 with a variance of 1 / 4, so it is seen with a variance of 1 + 1 / 4.
    estimator = gscioc.Estimator(game, 1, receding=False)
    estimator.update([0])
    estimate = estimator.update([1.0])
    assert (estimate.states[0, game.index(goal)], estimate.covariances[0, 1, 1]) == approx((1.6, 0.8))

    doors = [
        gscioc.Candidate(gscioc.Prior().normal(goal, door, 0), probability=odds) for door, odds in [(-1, 3), (1, 1)]
    ]
    estimator = gscioc.Estimator(game, 1, candidates=doors)
    estimator.update([0])
    odds = np.exp(2 * (0.75**2 - 0.25**2)) / 3
    assert estimator.update([0.25]).probabilities[1] == approx(odds / (1 + odds))
    estimator.act("ann", [2])
    assert estimator.update([2.25]).probabilities[1] == approx(odds / (1 + odds))
