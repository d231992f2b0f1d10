"""A solved game."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native, _plots
from .._checks import Floats, floats, real, seed_of, whole
from .._errors import InvalidInput, Unsolved
from .._formulas.symbols import Formula
from .built import Built
from .layout import declared, is_each_step
from .report import Report, report_of
from .trajectories import Scenario, Trajectories, Trajectory, repeated

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Policy:
    """One backward pass around a trajectory, with a first axis for the step.

    At step `t` and state `x`, the joint action has the mean `actions[t] + offsets[t] + gains[t] @ (x - states[t])` and
    the inverse covariance `precisions[t]`.
    """

    offsets: Floats
    gains: Floats
    precisions: Floats

    def __repr__(self) -> str:
        return f"<Policy of {len(self.offsets)} steps: the largest offset is {np.abs(self.offsets).max():.3g}>"


@dataclass(frozen=True, eq=False)
class Gradient:
    """The derivatives of a function of a solution by the `weights`, the `contexts` and the `start`.

    A context's has the shape in which it was given: one value for all steps, or a value for each.
    """

    weights: dict[str, Any]
    contexts: dict[str, Any]
    start: Floats


class Solution:
    """A mean trajectory, and the players' Gaussian feedback policies around it. `Game.solve` makes one.

    At step `t` and state `x`, the joint action has the mean `actions[t] + gains[t] @ (x - states[t])` and the inverse
    covariance `precisions[t]`. Its arrays are copies, so changing one leaves the solution as it is.
    """

    def __init__(self, built: Built, native: _native.Solution, contexts: dict[str, Floats]) -> None:
        self._built, self._native, self._contexts, self._has_game = built, native, contexts, True
        self._arrays: dict[str, Floats] = {}

    @property
    def trajectory(self) -> Trajectory:
        """The mean states and actions, with their contexts."""
        return Trajectory(*self._native.trajectory(), self._contexts)

    @property
    def states(self) -> Floats:
        """The mean joint state before each step and after the last, of the shape (steps + 1, states)."""
        return self._native.trajectory()[0]

    @property
    def actions(self) -> Floats:
        """The mean joint action of each step, of the shape (steps, actions)."""
        return self._native.trajectory()[1]

    @property
    def gains(self) -> Floats:
        """The feedback gains, of the shape (steps, actions, states)."""
        return self._array("gains")

    @property
    def precisions(self) -> Floats:
        """The actions' inverse covariances, of the shape (steps, actions, actions), with a block for each player."""
        return self._array("precisions")

    @property
    def covariances(self) -> Floats:
        """The states' covariances under the linearised dynamics, of the shape (steps + 1, states, states)."""
        return self._array("covariances")

    @cached_property
    def report(self) -> Report:
        """How the solve went."""
        return report_of(self._native.report())

    def sample(self, count: int, seed: int = 0) -> Trajectories:
        """Draws rollouts through the true dynamics. Rollout `i` depends on the seed and on `i` alone."""
        count, seed = whole("the number of rollouts", count, least=1), seed_of(seed)
        return repeated(*self._with_game().sample(count, seed), self._contexts)

    def shifted(self, start: ArrayLike | None = None) -> Scenario:
        """The next scenario of a receding horizon: from the second state or `start`, with the rest as its guess."""

        def shift(rows: Floats) -> Floats:
            return np.concatenate([rows[1:], rows[-1:]])

        layout = self._built.layout
        contexts = {
            name: shift(own) if is_each_step(layout, name, own.shape) else own for name, own in self._contexts.items()
        }
        return Scenario(self.states[1] if start is None else start, len(self.actions), contexts, shift(self.actions))

    def vjp(
        self,
        *,
        states: ArrayLike | None = None,
        actions: ArrayLike | None = None,
        gains: ArrayLike | None = None,
        precisions: ArrayLike | None = None,
    ) -> Gradient:
        """The vector-Jacobian product: from a function's derivatives by this solution to those by the game's inputs.

        Each argument has the shape of the solution's part of that name. The fixed point is differentiated implicitly,
        so this costs about as much as a solve, however many weights there are.

        >>> gradient = solution.vjp(states=2 * (solution.states - recorded))
        """
        given = {"states": states, "actions": actions, "gains": gains, "precisions": precisions}
        parts = [
            None if part is None else floats(f"the derivatives by the {name}", part, getattr(self, name).shape)
            for name, part in given.items()
        ]
        weights, by_step, start = self._with_game().vjp(parts)
        layout, contexts = self._built.layout, {}
        for name, (first, shape) in layout["context"].items():
            own = by_step[:, first : first + math.prod(shape)].reshape(-1, *shape)
            varies = name in self._contexts and is_each_step(layout, name, self._contexts[name].shape)
            contexts[name] = own if varies else own.sum(axis=0)
        return Gradient(self._built.by_weight(weights), contexts, start)

    def plot(
        self, positions: Formula = None, *, rollouts: Trajectories | None = None, ax: Axes | None = None
    ) -> Figure:
        """Draws the mean with two standard deviations, over any rollouts. It needs matplotlib.

        With `positions`, which are pairs of states such as `[ann_at, bob_at]`, it draws their paths in the plane, on
        `ax` if that is given. Without, it draws each number of the state and of the action against the step.
        """
        native = self._built.native
        if positions is None:
            return _plots.solution(self, native.state_names(), native.action_names(), rollouts)
        declared("`plot`", positions, ["state"])
        columns = self._built.index(positions)
        if np.shape(columns)[-1:] != (2,):
            raise InvalidInput(f"each position is a pair of states, but these have the shape {np.shape(columns)}")
        return _plots.paths(self, columns.reshape(-1, 2), native.state_names(), rollouts, ax)

    def _array(self, name: str) -> Floats:
        if name not in self._arrays:
            self._arrays[name] = getattr(self._native, name)()
        return self._arrays[name].copy()

    def _with_game(self) -> _native.Solution:
        if not self._has_game:
            self._native, self._has_game = self._native.with_game(self._built.native), True
        return self._native

    def __repr__(self) -> str:
        steps, actions = self.actions.shape
        return f"<Solution of {steps} steps, {self.states.shape[1]} states and {actions} actions: {self.report}>"

    def __getstate__(self) -> dict[str, Any]:
        return {"game": self._built.dump(), "solution": self._native.to_json(), "contexts": self._contexts}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._built, self._native = Built.load(state["game"]), _native.Solution.from_json(state["solution"])
        self._contexts, self._has_game = state["contexts"], False
        self._arrays = {}


def outcome_of(built: Built, outcome: _native.Outcome, contexts: dict[str, Floats]) -> Solution | Unsolved:
    """From the native module's."""
    if isinstance(outcome, _native.Solution):
        return Solution(built, outcome, contexts)
    report, states, actions = outcome
    return Unsolved(report_of(report), Trajectory(states, actions, contexts))


def solve_options(tolerance: float | None, max_iterations: int | None, plain_rate: float | None) -> _native.Options:
    """As the native module takes them."""
    if plain_rate is not None and max_iterations is None:
        raise InvalidInput("the plain iteration takes a fixed number of steps: give it as `max_iterations`")
    return (
        None if tolerance is None else real("the tolerance", tolerance),
        None if max_iterations is None else whole("the number of iterations", max_iterations),
        None if plain_rate is None else real("the rate", plain_rate),
    )
