"""A game, and all that can be done with one."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._checks import Floats, floats, names, one_of, real, seed_of, whole
from .._errors import InvalidInput, Unsolved
from .._formulas.symbols import Formula
from .._progress import Progress
from . import fitting, sensors
from .built import Built
from .declaring import Declarable, Player
from .estimating import Posterior, posterior_of
from .fitting import Data, Fit, Likelihood
from .layout import Contexts, copied
from .report import Slack, Violations, slacks_of
from .sensors import Observations, Prior, Seen, Sensor
from .solution import Policy, Solution, outcome_of, solve_options
from .trajectories import (
    Runs,
    Scenario,
    Trajectories,
    Trajectory,
    native_run,
    native_runs,
    native_scenario,
    repeated,
)

Objective = Literal["local", "solved", "observed"]


class Game(Declarable):
    """Players with their states, dynamics, rewards and constraints, and values for the rewards' weights.

    Declaring returns symbols, on which formulas are written with NumPy. Methods such as `with_weights` return another
    game, and leave this one as it is.

    >>> game = gscioc.Game()
    >>> pull, at = game.param("pull", 0.5, positive=True), game.state("at", 2)
    >>> ann = game.player("ann")
    >>> push = ann.action("push", 2)
    >>> game.move(at, at + push)
    >>> ann.reward(-pull * (at @ at) - push @ push)
    >>> rollouts = game.solve([4.0, 1.0], steps=10).sample(300, seed=1)
    >>> fit = game.with_weights(pull=2.0).fit(rollouts)
    """

    @property
    def state_names(self) -> list[str]:
        """The name of each number of the joint state, such as "at[0]"."""
        return self._build().native.state_names()

    @property
    def action_names(self) -> list[str]:
        """The name of each number of the joint action, such as "ann.push[0]"."""
        return self._build().native.action_names()

    @property
    def weights(self) -> dict[str, Any]:
        """The weights by name: each a float, or an array of the shape declared."""
        built = self._build()
        return built.by_weight(built.native.weights())

    def index(self, symbols: Formula) -> NDArray[np.intp]:
        """The columns of some states or of some actions, as for `solution.states[:, game.index(at)]`."""
        return self._build().index(symbols)

    def with_weights(self, weights: Mapping[str, ArrayLike] | None = None, /, **named: ArrayLike) -> Game:
        """The same game with some weights changed. Any finite values will do: `positive` binds only a fit."""
        if not isinstance(weights, Mapping | None):
            raise InvalidInput(f"weights are given by name, as in `with_weights(effort=1.0)`, not as {weights!r:.60}")
        return _of(self._build().with_weights({**(weights or {}), **named}))

    def with_curvature(self, curvature: Literal["exact", "concave"]) -> Game:
        """The same game with one curvature alone. Otherwise a solve is exact where it can be, and a fit chooses."""
        return _of(self._build().changed("with_curvature", one_of("curvature", curvature, ("exact", "concave"))))

    def centralised(self, player: str) -> Game:
        """The paper's M-CIOC: one decision maker holds every action, and has the named player's reward."""
        return _of(self._build().changed("centralised", self._player_name(player)))

    def single_agent(self, player: str) -> Game:
        """Single-agent CIOC: the named player plays alone, and the others replay their recorded or guessed actions."""
        return _of(self._build().changed("single_agent", self._player_name(player)))

    def pinned(self, player: str, plan: ArrayLike) -> Game:
        """Pins a player to a plan, with a row of its own actions for each step, and lets the others respond."""
        return _of(self._build().changed("pinned", self._player_name(player), floats("the plan", plan, (None, None))))

    def observed(self, sensor: Sensor, prior: Prior | None = None) -> Game:
        """The same game as a noisy sensor sees it. It can be fitted to `Observations`, and can smooth and estimate."""
        return _of(sensors.observed(self._build(), sensor, prior))

    def solve(
        self,
        start: ArrayLike | Scenario,
        steps: int | None = None,
        *,
        contexts: Contexts | None = None,
        guess: ArrayLike | None = None,
        tolerance: float | None = None,
        max_iterations: int | None = None,
        plain_rate: float | None = None,
    ) -> Solution:
        """Solves the game from a joint state for a number of steps, or in a `Scenario`.

        The solution is the paper's exact one where that is found, and otherwise a concave one; its report says which.

        Args:
            start: The joint state, or a scenario in place of the first four arguments.
            steps: The horizon.
            contexts: By name, a value for all steps, or an array with a value for each step.
            guess: A joint action for each step, from which the search starts.
            tolerance: The largest offset that counts as zero: by default 1e-9.
            max_iterations: The most steps that the solver takes: by default 3,000.
            plain_rate: For the paper's iteration: exactly `max_iterations` steps, each with this share of the offsets.

        Raises:
            Unsolved: If no solution is found. It has the report and the best trajectory.
        """
        built, scenario = self._build(), _scenario(start, steps, contexts, guess)
        options = solve_options(tolerance, max_iterations, plain_rate)
        native = _native.solve(built.native, native_scenario(built, *scenario), options)
        outcome = outcome_of(built, native, scenario.contexts)
        if isinstance(outcome, Unsolved):
            raise outcome
        return outcome

    def solve_batch(
        self,
        starts: Iterable[ArrayLike | Scenario],
        steps: int | None = None,
        *,
        contexts: Contexts | None = None,
        tolerance: float | None = None,
        max_iterations: int | None = None,
        plain_rate: float | None = None,
    ) -> list[Solution | Unsolved]:
        """Solves from many starts or scenarios, in SIMD lanes and on all cores. The arguments are those of `solve`.

        For one that has no solution, the list has the `Unsolved` that `solve` would raise.
        """
        built, scenarios = self._build(), [_scenario(start, steps, contexts, None) for start in starts]
        native = [native_scenario(built, *scenario) for scenario in scenarios]
        outcomes = _native.solve_batch(built.native, native, solve_options(tolerance, max_iterations, plain_rate))
        return [outcome_of(built, own, of.contexts) for own, of in zip(outcomes, scenarios, strict=True)]

    def solve_distinct(
        self, start: ArrayLike, steps: int, guesses: Iterable[ArrayLike], *, contexts: Contexts | None = None
    ) -> list[Solution]:
        """The different solutions that several guesses lead to, such as passing left and right.

        Raises:
            Unsolved: If none leads to a solution.
        """
        built, shared = self._build(), copied(contexts)
        scenarios = [native_scenario(built, start, steps, shared, guess) for guess in guesses]
        solutions = []
        for native in _native.solve_distinct(built.native, scenarios, solve_options(None, None, None)):
            outcome = outcome_of(built, native, shared)
            if isinstance(outcome, Unsolved):
                raise outcome
            solutions.append(outcome)
        return solutions

    def policy(self, trajectory: Trajectory) -> Policy:
        """One backward pass around any trajectory. Its precisions need not be positive definite."""
        built = self._build()
        return Policy(*_native.policy(built.native, native_run(built, trajectory)))

    def step(self, state: ArrayLike, action: ArrayLike) -> Floats:
        """The joint state after one step, in the default contexts and without noise."""
        built = self._build()
        return built.native.step(
            floats("the state", state, (built.state_size,)),
            floats("the action", action, (built.action_size,)),
        )

    def rewards(self, trajectory: Trajectory) -> Floats:
        """Each player's reward at each step, of the shape (steps, players), without the discount or any barriers."""
        built = self._build()
        return built.native.rewards(native_run(built, trajectory))

    def slacks(self, trajectory: Trajectory) -> dict[str, Slack]:
        """The least slack of each constraint along a trajectory."""
        built = self._build()
        return slacks_of(built.native.slacks(native_run(built, trajectory)))

    def violations(self, trajectories: Runs) -> Violations:
        """Counts the trajectories that break each constraint. Rollouts can, as their policies are Gaussian."""
        built = self._build()
        count, each = built.native.violations(native_runs(built, trajectories))
        return Violations(count, dict(each))

    def log_likelihood(self, data: Data, objective: Objective | None = None) -> Likelihood:
        """The mean log-likelihood of trajectories, or of observations of an observed game.

        For trajectories the objective is "solved", which is the density that rollouts are drawn from, or the paper's
        "local", which needs no solve but is biased where rewards are not quadratic. For observations it is "observed".
        """
        return fitting.likelihood(self._build(), data, objective, differentiate=False)

    def log_likelihood_gradient(self, data: Data, objective: Objective | None = None) -> Likelihood:
        """As `log_likelihood`, with its exact gradient by the weights."""
        return fitting.likelihood(self._build(), data, objective, differentiate=True)

    def fit(
        self,
        data: Data,
        *,
        objective: Objective | None = None,
        hold: str | Iterable[str] = (),
        priors: Mapping[str, tuple[float, float]] | None = None,
        vary: str | Iterable[str] | Mapping[str, float | None] = (),
        groups: Iterable[object] | None = None,
        sharing: Iterable[Iterable[object]] | None = None,
        players: str | Player | Iterable[str | Player] | None = None,
        also: Iterable[tuple[Game, Data]] = (),
        max_iterations: int | None = None,
        ascent_rate: float | None = None,
        solve_tolerance: float | None = None,
        solve_iterations: int | None = None,
        progress: Progress = None,
    ) -> Fit:
        """Fits the weights by maximum likelihood, starting from this game's. Ctrl-C stops it.

        A fit that stops short, or whose residuals show a wrong model, is returned with a `ResultWarning`.

        Args:
            data: Trajectories, or observations of an observed game.
            objective: As for `log_likelihood`. Observations can be fitted by the "local" one too.
            hold: The weights that keep their values.
            priors: By weight, the mean and the standard deviation of a normal prior.
            vary: The weights that differ between recordings or groups. A dictionary gives their spreads.
            groups: A label for each recording. Those with the same label share the weights that vary.
            sharing: Some labels for each recording, such as the people in it. The standard errors then allow for any
                dependence between recordings that share one.
            players: Only their actions are scored.
            also: Further games, each with its data. Weights of the same name are one weight.
            max_iterations: The most steps that the optimiser takes: by default 500.
            ascent_rate: For the paper's gradient ascent in place of L-BFGS.
            solve_tolerance: The `tolerance` of the solves within the fit.
            solve_iterations: Their `max_iterations`.
            progress: Whether to draw a bar, as is done in a terminal or a notebook; or a function of a stage's
                description, how many parts are done, and how many there are if that is known.
        """
        spreads = vary if isinstance(vary, Mapping) else dict.fromkeys(names(vary))
        has_options = solve_tolerance is not None or solve_iterations is not None
        options = {
            "objective": objective,
            "hold": names(hold),
            "priors": [(name, *floats(f"the prior of `{name}`", own, (2,))) for name, own in (priors or {}).items()],
            "vary": [(name, None if own is None else real("a spread", own)) for name, own in spreads.items()],
            "groups": None if groups is None else [str(label) for label in groups],
            "sharing": None if sharing is None else [[str(label) for label in own] for own in sharing],
            "players": None if players is None else names(players),
            "max_iterations": None if max_iterations is None else whole("the number of iterations", max_iterations),
            "ascent_rate": None if ascent_rate is None else real("the rate", ascent_rate),
            "solve_options": solve_options(solve_tolerance, solve_iterations, None) if has_options else None,
        }
        return fitting.fit([(game._build(), own) for game, own in [(self, data), *also]], options, progress)

    def simulate(
        self,
        start: ArrayLike | Scenario,
        steps: int | None = None,
        *,
        count: int,
        missing: float = 0.0,
        seed: int = 0,
        contexts: Contexts | None = None,
    ) -> tuple[Trajectories, list[Observations]]:
        """Draws runs of an observed game, and what its sensor sees of them.

        Each starts from a draw of the prior, and from `start` for the states that have none. Each of the sensor's
        readings is `missing` from a row with that probability.
        """
        built, scenario = self._build(), _scenario(start, steps, contexts, None)
        count, missing = (
            whole("the number of runs", count, least=1),
            real("the share that is missing", missing),
        )
        runs, seen = _native.simulate(built.native, native_scenario(built, *scenario), count, missing, seed_of(seed))
        return repeated(*runs, scenario.contexts), [Observations(own, scenario.contexts) for own in seen]

    def smooth(self, observations: Seen) -> list[Posterior | None]:
        """What each recording of an observed game says of its states, or `None` if it has no solution."""
        built = self._build()
        posteriors = _native.smooth(built.native, sensors.native_observations(built, observations))
        state_names = self.state_names
        return [posterior_of(own, state_names) for own in posteriors]

    def _player_name(self, name: str) -> str:
        return one_of("player", name, self._declarations.players)

    def __repr__(self) -> str:
        declarations = self._declarations
        # A game that is not whole yet cannot be built.
        values = {record[1]: record[2] for record in declarations.records if record[0] == "param"}
        if self._built is not None and self._built.changes:
            values = {name: np.ravel(value) for name, value in self.weights.items()}
        weights = [f"{name}={own[0]:.6g}" if len(own) == 1 else f"{name}[{len(own)}]" for name, own in values.items()]
        parts = {
            "players": declarations.players,
            "states": list(declarations.layout["state"]),
            "weights": weights,
        }
        listed = "; ".join(f"{noun} {', '.join(own)}" for noun, own in parts.items() if own)
        return f"<Game with {listed or 'nothing declared'}>"

    def __getstate__(self) -> dict[str, Any]:
        return self._build().dump()

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._built = Built.load(state)
        self._declarations = self._built.declarations.copy()


def _of(built: Built) -> Game:
    game = Game()
    game._declarations, game._built = built.declarations, built
    return game


class _Situation(NamedTuple):
    """A scenario whose contexts are its own, and whose other parts are still to be checked."""

    start: ArrayLike
    steps: int
    contexts: dict[str, Floats]
    guess: ArrayLike | None


def _scenario(
    start: ArrayLike | Scenario, steps: int | None, contexts: Contexts | None, guess: ArrayLike | None
) -> _Situation:
    if not isinstance(start, Scenario):
        if steps is None:
            raise InvalidInput("give the number of steps, as in `steps=12`")
        return _Situation(start, steps, copied(contexts), guess)
    if steps is not None or contexts is not None or guess is not None:
        raise InvalidInput("a scenario has its own steps, contexts and guess, so they cannot be given beside it")
    return _Situation(start.start, start.steps, copied(start.contexts), start.guess)
