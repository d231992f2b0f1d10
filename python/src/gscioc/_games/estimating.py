"""What observations say of a game's states: after a whole run, or while it happens."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native, _plots
from .._checks import Floats, floats, one_of, real, whole
from .layout import Contexts, copied, settings
from .sensors import Prior, native_prior

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .game import Game


@dataclass(frozen=True, eq=False, repr=False)
class _Beliefs:
    states: Floats
    covariances: Floats
    actions: Floats
    state_names: list[str]

    def plot(self) -> Figure:
        """Draws each state's mean against the step, with two standard deviations. It needs matplotlib."""
        return _plots.beliefs(self.states, self.covariances, self.state_names)


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(_Beliefs):
    """What is believed of a run, given all that was seen of it. Unknowns such as goals are among the states.

    Attributes:
        states: The mean joint state before each step and after the last.
        covariances: Of each of those.
        actions: The mean joint action of each step.
        state_names: Of the joint state's numbers.
        log_likelihood: The log density of what was seen.
    """

    log_likelihood: float

    def __repr__(self) -> str:
        return f"<Posterior of {len(self.actions)} steps: log-likelihood {self.log_likelihood:.4f}>"


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(_Beliefs):
    """The belief in the present state, and a prediction to the end of the horizon.

    Attributes:
        states: The mean joint state now, and after each further step. With several candidates, that of their mixture.
        covariances: Of each of those.
        actions: The mean joint action of each further step, under the most probable candidate.
        state_names: Of the joint state's numbers.
        probabilities: Of each candidate.
        candidates: Each one's own beliefs, or `None` if it has no policy.
        is_solved: Whether the most probable candidate has a solution. If not, its policies are those of one pass.
    """

    probabilities: Floats
    candidates: list[Posterior | None]
    is_solved: bool

    def __repr__(self) -> str:
        now, shares = (np.array2string(own, precision=3, threshold=16) for own in (self.states[0], self.probabilities))
        return f"<Estimate of {now}, with {len(self.actions)} steps ahead; probabilities {shares}>"


@dataclass(frozen=True, eq=False)
class Candidate:
    """What may be the case, such as the exit that someone heads for, or the side on which two will pass.

    It has a `prior` and `contexts` in place of the game's. A `guess` of the joint actions picks one of the game's
    solutions. The `probability` is the one before anything is seen; those of the candidates need not add up to 1.
    """

    prior: Prior | None = None
    contexts: Contexts | None = None
    guess: ArrayLike | None = None
    probability: float = 1.0


class Estimator:
    """An online estimator of everyone's state and unknowns in an observed game.

    The players look `steps` ahead. If the horizon is `receding`, they solve the game anew at every step; otherwise
    it ends after so many. Each of the `candidates` is followed and given a probability.

    >>> estimator = gscioc.Estimator(observed, steps=10)
    >>> for row in tracker:
    ...     goal = estimator.update(row).states[0, observed.index(wanted)]
    """

    def __init__(
        self, game: Game, steps: int, *, receding: bool = True, candidates: Iterable[Candidate] | None = None
    ) -> None:
        built, steps = game._build(), whole("the number of steps", steps, least=1)

        def native(candidate: Candidate) -> tuple[Any, ...]:
            guess = (
                None if candidate.guess is None else floats("the guess", candidate.guess, (steps, built.action_size))
            )
            contexts = settings(built.layout, copied(candidate.contexts))
            return (
                real("a probability", candidate.probability),
                native_prior(candidate.prior),
                contexts,
                guess,
            )

        listed = [native(candidate) for candidate in ([Candidate()] if candidates is None else candidates)]
        self._built, self._native = built, _native.Estimator(built.native, steps, bool(receding), listed)
        self._description = f"{'receding' if receding else 'fixed'} horizon of {steps} steps, {len(listed)} candidates"

    def update(self, seen: ArrayLike) -> Estimate:
        """Takes the sensor's row for the next step, with NaN for what was not seen. The first is of the start."""
        fields = self._native.update(floats("the observation", seen, (self._built.seen_size,)))
        names = self._built.native.state_names()
        states, covariances, actions = fields["beliefs"]
        candidates = [posterior_of(own, names) for own in fields["candidates"]]
        return Estimate(states, covariances, actions, names, fields["probabilities"], candidates, fields["is_solved"])

    def act(self, player: str, action: ArrayLike) -> None:
        """Says what a player does before the next observation, as a robot knows of itself. That is then no evidence."""
        self._native.act(one_of("player", player, self._built.declarations.players), floats("the action", action))

    def __repr__(self) -> str:
        return f"<Estimator with a {self._description}>"

    def __reduce__(self) -> str:
        raise TypeError("an estimator cannot be pickled; pickle its game and its estimates")


def posterior_of(native: _native.Posterior | None, state_names: list[str]) -> Posterior | None:
    """From the native module's."""
    return None if native is None else Posterior(*native[0], state_names, native[1])
