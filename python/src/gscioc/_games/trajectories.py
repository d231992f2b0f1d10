"""States and actions over time, and the situations that games are solved in."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native, _plots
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

    It can be indexed and iterated, and is read-only. Runs of different lengths are given as a list.
    """

    def __init__(self, states: ArrayLike, actions: ArrayLike, contexts: Contexts | None = None) -> None:
        self._actions = floats("the actions", actions, (None, None, None))
        count, steps, _ = self._actions.shape
        self._states = floats(f"the states of {count} runs of {steps} steps", states, (count, steps + 1, None))
        self._contexts = copied(contexts)
        for name, values in self._contexts.items():
            if values.shape[:1] != (count,):
                raise InvalidInput(f"the context `{name}` needs a value for each of {count} runs, not {values.shape}")
        for array in (self._states, self._actions, *self._contexts.values()):
            array.flags.writeable = False
        #: The runtime's form of it, with the declarations of the game that it was last used with.
        self._native: tuple[object, _native.Runs] | None = None

    @property
    def states(self) -> Floats:
        """Of the shape (runs, steps + 1, states)."""
        return self._states

    @property
    def actions(self) -> Floats:
        """Of the shape (runs, steps, actions)."""
        return self._actions

    @property
    def contexts(self) -> dict[str, Floats]:
        """Those that differ from the game's defaults, by name."""
        return dict(self._contexts)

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

    def __reduce__(self) -> tuple[Any, ...]:
        return Trajectories, (self._states, self._actions, self._contexts)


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


def native_scenario(
    built: Built, start: ArrayLike, steps: int, contexts: dict[str, Floats], guess: ArrayLike | None
) -> tuple[Floats, int, list[Setting], Floats | None]:
    """A scenario as the native module takes it, if it suits the game."""
    start, steps = floats("the start", start, (built.state_size,)), whole("the number of steps", steps, least=1)
    guess = None if guess is None else floats("the guess", guess, (steps, built.action_size))
    return start, steps, settings(built.layout, contexts), guess


def native_run(built: Built, run: Trajectory) -> Stack:
    """One trajectory as the native module takes it."""
    if not isinstance(run, Trajectory):
        raise InvalidInput(f"this takes one `Trajectory`, such as `solution.trajectory`, not {run!r:.60}")
    return _stack(built, run)


def native_runs(built: Built, runs: Runs) -> _native.Runs:
    """Trajectories in the runtime's form, if they suit the game."""
    if not isinstance(runs, Trajectories):
        return built.native.runs([_stack(built, run) for run in (runs if isinstance(runs, Iterable) else [runs])])
    kept = runs._native
    if kept is None or kept[0] is not built.declarations:
        kept = runs._native = built.declarations, built.native.runs([_stack(built, runs)])
    return kept[1]


def _stack(built: Built, runs: Trajectory | Trajectories) -> Stack:
    if isinstance(runs, Trajectory):
        runs = Trajectories([runs.states], [runs.actions], {name: [own] for name, own in runs.contexts.items()})
    if not isinstance(runs, Trajectories):
        raise InvalidInput(
            "recorded runs are given as `gscioc.Trajectories(states, actions)`, or as a list of "
            f"`gscioc.Trajectory`, not as `{type(runs).__name__}`. Observations need `game.observed`"
        )
    for part, found, needed in [
        ("states", runs.states, built.state_size),
        ("actions", runs.actions, built.action_size),
    ]:
        if found.shape[2] != needed:
            raise InvalidInput(f"the runs have {found.shape[2]} {part} at each step, but the game has {needed}")
    return runs.states, runs.actions, settings(built.layout, runs.contexts, is_stacked=True)
