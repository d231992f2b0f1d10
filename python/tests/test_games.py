"""What a game can say and do, against closed forms and finite differences."""

import games
import numpy as np
import pytest
from pytest import approx

import gscioc
from gscioc._formulas.kernels import kernel


def test_one_step_has_its_closed_form(slide):
    solution = slide[0].solve([0], steps=1)
    assert solution.states.tolist() == [[0], [approx(6)]]
    assert (solution.gains.item(), solution.precisions.item()) == approx((-0.75, 8))
    assert solution.covariances.ravel() == approx([0, 1 / 8])
    assert slide[0].rewards(solution.trajectory).tolist() == [[approx(-48)]]
    solution.states[:], solution.gains[:] = 9, 9
    assert (solution.states[0, 0], solution.gains.item()) == approx((0, -0.75))
    assert slide[0].step([1], [2]).tolist() == [3]


def test_contexts_hold_for_all_steps_or_for_each(slide):
    game = slide[0]
    assert game.solve([0], 1, contexts={"goal": 4}).states[1, 0] == approx(3)
    game.discount(0)
    solution = game.solve([0], 2, contexts={"goal": [4, -1]})
    assert solution.states.ravel() == approx([0, 3, 0])
    assert solution.shifted().contexts["goal"].tolist() == [-1, -1]
    assert game.solve(solution.shifted([7])).states.ravel() == approx([7, 1, -0.5])


def test_each_recording_has_its_own_context(slide):
    game = slide[0]
    runs = gscioc.Trajectories([[[0], [3]], [[0], [7]]], [[[3]], [[7]]], {"goal": [4, 8]})
    expected = 0.5 * np.log(8 / (2 * np.pi)) - 0.5 * 8 * np.mean([0, 1])
    for data in (runs, list(runs), [runs[:1], runs[1]]):
        assert game.log_likelihood(data).mean == approx(expected)
        assert game.log_likelihood(data, "local").mean == approx(expected)


def test_rewards_can_be_paid_at_some_steps_and_see_the_state_before(slide):
    game, ann, at, _ = slide
    run = gscioc.Trajectory([[1], [2], [4], [8]], [[1], [2], [4]])
    without = game.rewards(run)
    ann.reward(gscioc.before(at))
    ann.reward(10 * at, at_end=True)
    ann.reward(100, during=range(1, 2))
    ann.reward(1000, during=slice(1, None))
    assert (game.rewards(run) - without).ravel() == approx([1, 1102, 1084])


def test_rationality_and_noise_set_the_spread(slide):
    game, ann, at, _ = slide
    ann.rationality(game.param("rationality", 2.0))
    game.noise(at, 0.5)
    game.noise(at, covariance=[[0.125]])
    solution = game.solve([0], 1)
    assert solution.covariances[1].item() == approx(1 / 16 + 0.25 + 0.125)
    ends = solution.sample(20_000, seed=3).states[:, 1, 0]
    assert (ends.mean(), ends.var()) == approx((6, 0.4375), abs=0.02)
    assert np.array_equal(solution.sample(5, seed=3).states[:, 1, 0], ends[:5])


def test_bounds_clip_rollouts_and_constraints_are_counted(slide):
    game, ann, at, push = slide
    game.bound(push, high=5.5, margin=1.0)
    ann.constrain(at > 5.2, margin=0.01)
    solution = game.solve([0], 1)
    rollouts, end = solution.sample(2000), solution.states[1, 0]
    assert 5.2 < end < 5.5 and rollouts.actions.max() == 5.5
    assert game.slacks(solution.trajectory)["5.2 < at"] == gscioc.Slack(approx(end - 5.2), 0)
    assert game.violations(rollouts).any == np.sum(rollouts.states[:, 1] < 5.2) > 0


def test_a_failed_solve_carries_its_report(slide):
    game, ann, at, _ = slide
    ann.reward(np.log(at - 1), name="logarithm")
    with pytest.raises(gscioc.Unsolved, match=r"`logarithm` of agent `ann`.*np\.sqrt") as raised:
        game.solve([0], 3)
    report = raised.value.report
    assert (report.stop, report.player, report.term, report.step) == ("not_finite", "ann", "logarithm", 0)
    assert raised.value.trajectory.states.shape == (4, 1)
    assert [type(result) for result in game.solve_batch([[0], [5]], 3)] == [gscioc.Unsolved, gscioc.Solution]


def test_a_batch_is_its_single_solves():
    game, scenario = games.junction()
    starts = scenario.start + np.random.default_rng(1).normal(0, 0.1, (11, 8))
    for start, solution in zip(starts, game.solve_batch(starts, 20), strict=True):
        assert solution.actions == approx(game.solve(start, 20).actions, abs=1e-7)


def test_guesses_lead_to_distinct_solutions():
    game = gscioc.Game()
    at, ann = game.state("at"), game.player("ann")
    push = ann.action("push")
    game.move(at, at + push)
    ann.reward(-((at**2 - 4) ** 2) - 2 * push**2)
    solutions = game.solve_distinct([0], 1, [[[-2]], [[2]], [[1.5]]])
    assert [solution.states[1, 0] for solution in solutions] == approx([-np.sqrt(3), np.sqrt(3)])


def test_a_pinned_player_keeps_to_its_plan():
    game, scenario = games.zebra()
    plan = np.tile([0.0, 0.5], (12, 1))
    assert np.array_equal(game.pinned("walker", plan).solve(scenario).actions[:, 2:], plan)
    assert not game.single_agent("car").solve(scenario).actions[:, 2:].any()


def test_actions_stand_in_the_order_of_the_players():
    game = gscioc.Game()
    at, ann, bob = game.state("at"), game.player("ann"), game.player("bob")
    late, early = bob.action("push"), ann.action("push", 2)
    game.move(at, at + late + early.sum())
    ann.reward(-np.sum((early - [1, 2]) ** 2))
    bob.reward(-((late - 3) ** 2))
    assert game.action_names == ["ann.push[0]", "ann.push[1]", "bob.push"]
    assert game.solve([0], 1).actions[0, game.index([late, *early])] == approx([3, 1, 2])


def test_the_vector_jacobian_product_is_the_finite_difference():
    game = gscioc.Game()
    lane, hill = gscioc.Spline([[-5, 0], [0, 0.5], [5, 0], [9, 2]]), gscioc.Field([-6, -6], 3, np.eye(5))
    weights, wind = game.param("weights", [2.0, 0.5]), game.context("wind", [0.0, 0.0])
    wanted, at, ann = game.context("wanted", 1.0), game.state("at", 2), game.player("ann")
    velocity = ann.action("velocity", 2)
    game.move(at, at + 0.5 * np.tanh(velocity) + wind * weights[1])
    ann.reward(-weights[0] * lane.signed_distance(at) ** 2 - weights[1] ** 2 * hill.value(at))
    ann.reward(-3 * np.sum((velocity - [wanted**2, 0]) ** 2))
    random = np.random.default_rng(2)
    inputs = {"start": [-3, 1], "weights": [2, 0.5], "wind": random.normal(0, 0.1, (4, 2)), "wanted": 0.8}
    shapes = {"states": (5, 2), "actions": (4, 2), "gains": (4, 2, 2), "precisions": (4, 2, 2)}
    cotangent = {part: random.normal(size=shape) for part, shape in shapes.items()}

    def solve(start, weights, **contexts):
        return game.with_weights(weights=weights).solve(start, 4, contexts=contexts, tolerance=1e-13)

    gradient = solve(**inputs).vjp(**cotangent)
    for name, found in {"start": gradient.start, **gradient.weights, **gradient.contexts}.items():
        direction = random.normal(size=np.shape(inputs[name]))
        ends = [solve(**inputs | {name: inputs[name] + sign * 1e-6 * direction}) for sign in (1, -1)]
        up, down = (sum(np.sum(getattr(end, part) * own) for part, own in cotangent.items()) for end in ends)
        assert np.sum(found * direction) == approx((up - down) / 2e-6, rel=1e-5)


def test_a_crowd_is_cut_into_few_kernels_that_add_up():
    count = 20
    before = kernel.cache_info().misses
    game, scenario = games.swap(count)
    # The dynamics and the term of a pair are each derived once. Only the goals differ from walker to walker.
    assert kernel.cache_info().misses - before <= 2 * count + 4
    random = np.random.default_rng(3)
    state, push = random.normal(size=(count, 4)), random.normal(size=(count, 2))
    velocity = state[:, 2:] + 0.4 * push
    at = state[:, :2] + 0.4 * velocity
    after = game.step(state.ravel(), push.ravel())
    assert after == approx(np.hstack([at, velocity]).ravel())
    crowding = np.exp(-np.sum((at[:, None] - at) ** 2, axis=-1) / 0.72).sum(axis=1) - 1
    homes = scenario.start.reshape(count, 4)[:, :2]
    expected = -np.sum(push**2, axis=1) - 0.05 * np.sum((at + homes) ** 2, axis=1) - 4 * crowding
    assert game.rewards(gscioc.Trajectory([state.ravel(), after], [push.ravel()]))[0] == approx(expected)


def test_a_game_made_from_another_does_not_change_with_it(slide):
    game, ann, at, _ = slide
    weaker = game.with_weights(pull=1.0)
    ann.reward(-(at**2))
    assert (weaker.solve([0], 1).states[1, 0], game.solve([0], 1).states[1, 0]) == approx((4, 4.8))
    with pytest.raises(gscioc.InvalidInput, match="made from another"):
        weaker.player("bob")


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda game, ann, at: game.solve([0, 1], 3), r"start must have the shape \(1,\), not \(2,\)"),
        (lambda game, ann, at: game.solve([np.nan], 3), "NaN"),
        (lambda game, ann, at: game.solve(["1"], 3), "real numbers"),
        (lambda game, ann, at: game.solve([0]), "number of steps"),
        (lambda game, ann, at: game.solve([0], 2.5), "whole number"),
        (lambda game, ann, at: game.solve([0], -1), "at least 1"),
        (lambda game, ann, at: game.solve([0], 10**12), "limit"),
        (lambda game, ann, at: game.solve([0], 3, guess=[1, 2, 3]), r"\(3, 1\), not \(3,\)"),
        (lambda game, ann, at: game.solve([0], 3, contexts={"gaol": 1}), "the contexts are: goal"),
        (lambda game, ann, at: game.solve([0], 3, contexts={"goal": [1, 2]}), "2 values for 3 steps"),
        (lambda game, ann, at: game.solve([0], 3, contexts={"goal": []}), "`goal`"),
        (lambda game, ann, at: game.solve([0], 3, tolerance=-1), "positive"),
        (lambda game, ann, at: game.solve([0], 3).sample(10**12), "GiB"),
        (lambda game, ann, at: game.solve([0], 3).vjp(states=np.ones(4)), r"\(4, 1\), not \(4,\)"),
        (lambda game, ann, at: game.with_weights(pul=1), "the weights are: pull"),
        (lambda game, ann, at: game.with_weights(pull=[1, 2]), "shape"),
        (lambda game, ann, at: game.fit(np.zeros((5, 4, 1))), "gscioc.Trajectories"),
        (lambda game, ann, at: game.fit([]), "no recordings"),
        (lambda game, ann, at: game.fit(gscioc.Trajectory(np.zeros((3, 2)), np.zeros((2, 1)))), "2 states"),
        (lambda game, ann, at: game.fit(gscioc.Trajectory([[0], [np.inf]], [[0]])), "trajectory 0: .* step 1"),
        (lambda game, ann, at: game.state("at"), "two states"),
        (lambda game, ann, at: game.state("x", 10**9), "at most 512"),
        (lambda game, ann, at: (game.state("x"), game.solve([0, 0], 1)), "nothing moves the state `x`"),
        (lambda game, ann, at: game.move(at, at), "moved twice"),
        (lambda game, ann, at: game.move(2 * at, at), "as they were declared"),
        (lambda game, ann, at: game.move(game.state("x", 2), [at]), r"shape \(2,\), but .* \(1,\)"),
        (lambda game, ann, at: ann.reward(at * np.ones(2)), "np.sum"),
        (lambda game, ann, at: ann.reward(at * np.nan), "NaN"),
        (lambda game, ann, at: ann.reward(gscioc.Game().state("x")), "another game"),
        (lambda game, ann, at: game.bound(game.state("x", 2), (-1, 1)), "two arguments"),
        (lambda game, ann, at: game.bound(at, 0, game.param("limit", 1.0)), "constrain"),
        (lambda game, ann, at: gscioc.rk4(lambda _: at, game.state("x", 2), 0.1), "a rate of"),
        (lambda game, ann, at: ann.constrain(at == 1), "one inequality"),
        (lambda game, ann, at: game.smooth([np.zeros((3, 1))]), "no sensor"),
    ],
)
def test_bad_input_names_its_cause(slide, mistake, message):
    with pytest.raises(ValueError, match=message) as raised:
        mistake(*slide[:3])
    assert isinstance(raised.value, gscioc.Error)
