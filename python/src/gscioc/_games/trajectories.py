"""States and actions over time, and the situations that games are solved in."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _plots
from .._checks import Floats, floats, whole
from .._errors import InvalidInput
from .built import Built
from .layout import Contexts, Setting, copied, settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Trajectory:
    """One run of a game: `states` has a row for the start and one after each step, and `actions` one for each step.

    Recorded states need not obey the dynamics exactly. `contexts` has those that differ from the game's defaults.
    """

    def __init__(self, states: ArrayLike, actions: ArrayLike, contexts: Contexts | None = None) -> None:
        self.actions = floats("the actions", actions, (None, None))
        self.states = floats(f"the states of {len(self.actions)} steps", states, (len(self.actions) + 1, None))
        self.contexts = copied(contexts)

    def plot(self) -> Figure:
        """Draws each number of the state and of the action against the step."""
        return _plots.trajectories(self.states[np.newaxis], self.actions[np.newaxis])

    def __repr__(self) -> str:
        return (
            f"<Trajectory of {len(self.actions)} steps: {self.states.shape[1]} states, {self.actions.shape[1]} actions>"
        )


class Trajectories:
    """Runs of one length, along the first axis of `states`, of `actions` and of each of the `contexts`.

    It can be indexed and iterated. Runs of different lengths are given as a list.
    """

    def __init__(self, states: ArrayLike, actions: ArrayLike, contexts: Contexts | None = None) -> None:
        self.actions = floats("the actions", actions, (None, None, None))
        count, steps, _ = self.actions.shape
        self.states = floats(f"the states of {count} runs of {steps} steps", states, (count, steps + 1, None))
        self.contexts = copied(contexts)
        for name, values in self.contexts.items():
            if values.shape[:1] != (count,):
                raise InvalidInput(f"the context `{name}` needs a value for each of {count} runs, not {values.shape}")

    def __len__(self) -> int:
        return len(self.actions)

    @overload
    def __getitem__(self, index: int) -> Trajectory: ...
    @overload
    def __getitem__(self, index: slice | Sequence[int] | NDArray[Any]) -> Trajectories: ...
    def __getitem__(self, index: Any) -> Trajectory | Trajectories:
        kind = Trajectory if isinstance(index, (int, np.integer)) else Trajectories
        return kind(self.states[index], self.actions[index], {name: own[index] for name, own in self.contexts.items()})

    def __iter__(self) -> Iterator[Trajectory]:
        return (self[index] for index in range(len(self)))

    def plot(self) -> Figure:
        """Draws each number of the state and of the action against the step, for the first hundred runs."""
        return _plots.trajectories(self.states, self.actions)

    def __repr__(self) -> str:
        count, steps, actions = self.actions.shape
        return f"<{count} Trajectories of {steps} steps: {self.states.shape[2]} states, {actions} actions>"


class Scenario:
    """One situation to solve a game in: the joint state at the start, the number of steps, and any contexts.

    `guess` has a joint action for each step, from which the search starts. Of several solutions, it picks one.
    """

    def __init__(
        self, start: ArrayLike, steps: int, contexts: Contexts | None = None, guess: ArrayLike | None = None
    ) -> None:
        self.start = floats("the start", start)
        self.steps = whole("the number of steps", steps, least=1)
        self.contexts = copied(contexts)
        self.guess = None if guess is None else floats("the guess", guess)

    def __repr__(self) -> str:
        return f"<Scenario of {self.steps} steps from {np.array2string(self.start, precision=4, threshold=16)}>"


#: One trajectory, several of one length, or a list of those.
Runs: TypeAlias = Trajectory | Trajectories | Iterable[Trajectory | Trajectories]
Stack: TypeAlias = tuple[Floats, Floats, list[Setting]]


def repeated(states: Floats, actions: Floats, contexts: dict[str, Floats]) -> Trajectories:
    """Runs that share their contexts."""
    return Trajectories(states, actions, {name: np.stack([own] * len(states)) for name, own in contexts.items()})


def native_scenario(built: Built, scenario: Scenario) -> tuple[Floats, int, list[Setting], Floats | None]:
    """A scenario as the native module takes it, if it suits the game."""
    start, steps = (
        floats("the start", scenario.start, (built.state_size,)),
        whole("the number of steps", scenario.steps),
    )
    guess = None if scenario.guess is None else floats("the guess", scenario.guess, (steps, built.action_size))
    return start, steps, settings(built.layout, copied(scenario.contexts)), guess


def native_run(built: Built, run: Trajectory) -> Stack:
    """One trajectory as the native module takes it."""
    if not isinstance(run, Trajectory):
        raise InvalidInput(f"this takes one `Trajectory`, such as `solution.trajectory`, not {run!r:.60}")
    return native_runs(built, run)[0]


def native_runs(built: Built, runs: Runs) -> list[Stack]:
    """Trajectories as the native module takes them, if they suit the game."""
    stacks = []
    for run in runs if isinstance(runs, Iterable) and not isinstance(runs, Trajectories) else [runs]:
        if not isinstance(run, (Trajectory, Trajectories)):
            raise InvalidInput(
                "recorded runs are given as `gscioc.Trajectories(states, actions)`, or as a list of "
                f"`gscioc.Trajectory`, not as `{type(run).__name__}`. Observations need `game.observed`"
            )
        # Its attributes may have been replaced.
        contexts = copied(run.contexts)
        if isinstance(run, Trajectory):
            stack = Trajectories([run.states], [run.actions], {name: [own] for name, own in contexts.items()})
        else:
            stack = Trajectories(run.states, run.actions, contexts)
        found, needed = (stack.states.shape[2], stack.actions.shape[2]), (built.state_size, built.action_size)
        if found != needed:
            raise InvalidInput(
                f"the runs have {found[0]} states and {found[1]} actions, but the game has {needed[0]} and {needed[1]}"
            )
        stacks.append((stack.states, stack.actions, settings(built.layout, stack.contexts, is_stacked=True)))
    return stacks
