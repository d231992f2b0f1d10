"""What is seen of a game, what is believed of its start, and what was seen of one run."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, floats
from .._errors import InvalidInput
from .._formulas.symbols import Formula, as_symbols
from .built import Built
from .declarations import broadcast, check_name
from .layout import Contexts, Setting, copied, declared, merged_shapes, number_names, settings

#: The name of a state number, a value for it, and the name of the weight if that is fitted.
Quantity: TypeAlias = tuple[str, float, str | None]
NativePrior: TypeAlias = tuple[list[Quantity], list[Quantity]]


@dataclass(frozen=True)
class Fitted:
    """A number of a sensor or a prior that becomes a weight of the observed game, with its first `value`.

    One number is one weight for all the states that it is given for. An array is a weight for each.
    """

    name: str
    value: ArrayLike


class _Quantities:
    def __init__(self) -> None:
        #: Of the weights that it adds to a game.
        self._shapes: dict[str, tuple[int, ...]] = {}

    def _quantities(self, what: str, states: Formula, given: ArrayLike | Fitted) -> list[Quantity]:
        symbols = as_symbols(states)
        values = floats(what, given.value if isinstance(given, Fitted) else given)
        weights = np.full(values.shape, None)
        if isinstance(given, Fitted):
            self._shapes = merged_shapes(self._shapes, {check_name(given.name): values.shape})
            weights.flat[:] = number_names(given.name, values.shape)
        each = (broadcast(what, own, symbols.shape) for own in (values, weights))
        return list(zip(_names(what, symbols), *each, strict=True))


class Sensor(_Quantities):
    """Which states are seen, and with how much Gaussian noise. Each method returns a new sensor.

    >>> sensor = gscioc.Sensor().sees(ann_at, gscioc.Fitted("noise", 0.05)).sees(bob_at, 0.1)
    """

    def __init__(self) -> None:
        super().__init__()
        self._readings: list[list[Quantity]] = []
        self._angles: list[str] = []

    def sees(self, states: Formula, noise: ArrayLike | Fitted) -> Sensor:
        """Adds some states to each row of the observations, with the standard deviation of their noise."""
        sensor = copy.deepcopy(self)
        sensor._readings.append(sensor._quantities("a sensor's noise", states, noise))
        return sensor

    def angle(self, states: Formula) -> Sensor:
        """Says that some states are angles in radians, be they seen or not. Whole turns then make no difference."""
        sensor = copy.deepcopy(self)
        sensor._angles += _names("`angle`", states)
        return sensor

    def __repr__(self) -> str:
        return f"<Sensor of {', '.join(name for reading in self._readings for name, _, _ in reading) or 'nothing'}>"


class Prior(_Quantities):
    """Independent normal distributions for numbers of the start. Each method returns a new prior.

    A state that is not seen needs one. A state that is seen and has none may start anywhere.

    >>> prior = gscioc.Prior().normal(goal, mean=0.0, deviation=5.0)
    """

    def __init__(self) -> None:
        super().__init__()
        self._means: list[Quantity] = []
        self._deviations: list[Quantity] = []

    def normal(self, states: Formula, mean: ArrayLike | Fitted, deviation: ArrayLike | Fitted) -> Prior:
        """Gives some states a mean and a standard deviation, which is zero for what is known."""
        return self.mean(states, mean).deviation(states, deviation)

    def mean(self, states: Formula, mean: ArrayLike | Fitted) -> Prior:
        """Gives the mean alone, as when each recording has its own."""
        prior = copy.deepcopy(self)
        prior._means += prior._quantities("a prior's mean", states, mean)
        return prior

    def deviation(self, states: Formula, deviation: ArrayLike | Fitted) -> Prior:
        """Gives the standard deviation alone."""
        prior = copy.deepcopy(self)
        prior._deviations += prior._quantities("a prior's deviation", states, deviation)
        return prior

    def __repr__(self) -> str:
        return f"<Prior of {', '.join(dict.fromkeys(own[0] for own in self._means + self._deviations)) or 'nothing'}>"


class Observations:
    """What a sensor saw of one run. `seen` has a row for the start and one after each step, with NaN for what was not.

    Its columns are the sensor's states, in order. A `prior` of its own replaces the game's for the states that it has.
    """

    def __init__(self, seen: ArrayLike, contexts: Contexts | None = None, prior: Prior | None = None) -> None:
        self.seen = floats("what was seen", seen, (None, None))
        self.contexts = copied(contexts)
        self.prior = prior

    def __repr__(self) -> str:
        rows, columns = self.seen.shape
        return f"<Observations of {rows - 1} steps: {columns} numbers, {np.isnan(self.seen).sum()} not seen in all>"


#: One recording or several. A plain array of two axes stands for its `Observations`.
Seen: TypeAlias = Observations | Iterable[Observations | ArrayLike]


def observed(built: Built, sensor: Sensor, prior: Prior | None) -> Built:
    """The game with a sensor and a prior."""
    if not isinstance(sensor, Sensor):
        raise InvalidInput(f"the sensor must be a `gscioc.Sensor`, not {sensor!r:.60}")
    native = native_prior(prior)
    shapes = merged_shapes(built.shapes, sensor._shapes, (prior or Prior())._shapes)
    return built.changed("observed", sensor._readings, sensor._angles, native, shapes=shapes)


def native_prior(prior: Prior | None) -> NativePrior:
    """A prior as the native module takes it."""
    if not isinstance(prior, Prior | None):
        raise InvalidInput(f"the prior must be a `gscioc.Prior`, not {prior!r:.60}")
    return ([], []) if prior is None else (prior._means, prior._deviations)


def native_observations(built: Built, recordings: Seen) -> list[tuple[Floats, list[Setting], NativePrior]]:
    """Observations as the native module takes them, if they suit the game."""
    if not built.is_observed:
        raise InvalidInput("this game has no sensor; give it one with `observed`")
    native = []
    for index, recording in enumerate(listed(recordings)):
        seen = recording.seen if isinstance(recording, Observations) else recording
        rows = floats(f"what was seen in recording {index}", seen, (None, built.seen_size))
        own = recording if isinstance(recording, Observations) else Observations(rows)
        native.append((rows, settings(built.layout, copied(own.contexts)), native_prior(own.prior)))
    return native


def listed(recordings: Any) -> list[Any]:
    """Recordings as a list. An array of two axes is one."""
    is_single = not isinstance(recordings, Iterable) or getattr(recordings, "ndim", None) == 2
    return [recordings] if is_single else list(recordings)


def _names(what: str, states: Formula) -> list[str]:
    return [str(own) for _, own in declared(what, states, ["state"])]
