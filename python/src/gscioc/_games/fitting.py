"""Likelihoods, and fits of the weights."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .. import _native, _plots, _progress
from .._checks import Floats, one_of
from .._errors import InvalidInput, warn
from .built import Built
from .layout import by_name, merged_shapes, number_names
from .sensors import Seen, listed, native_observations
from .trajectories import Runs, Trajectories, Trajectory, native_runs

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from .game import Game

#: Trajectories, or for an observed game observations.
Data: TypeAlias = Runs | Seen


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The `mean` log-likelihood of the recordings that have one, and the indices of those that are `undefined`.

    The `gradient` of the mean is by weight, or `None` if it was not asked for.
    """

    mean: float
    gradient: dict[str, Any] | None
    undefined: list[int]


@dataclass(frozen=True, eq=False)
class VaryingWeight:
    """One number of the weights that differs between groups of recordings.

    Attributes:
        logarithmic: Whether it is positive, so that the spread and the deviations are those of its logarithm.
        spread: The standard deviation of its prior.
        spread_error: The standard error of that, unless it was given.
        values: Its value for each of the fit's groups.
        deviations: The standard deviation of each.
    """

    logarithmic: bool
    spread: float
    spread_error: float | None
    values: Floats
    deviations: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Fitted weights, and how far to trust them. It prints as a table.

    Attributes:
        weights: By name: a float, or an array of the shape declared. For one that varies, the median of its prior.
        standard_errors: The same way. A weight that is held or tied has `None`, as all have if the fit did not end near
            a maximum. In an array of which only some numbers have one, the others have NaN.
        converged: Whether the weights are at a maximum.
        stop: "converged", "iteration_limit", "line_search_failed", "no_progress", "saddle" or "runaway".
        reason: That in words, with advice.
        warnings: Sentences on what the model does not explain in the data, each with a likely cause.
        tied: Groups of weights that the data cannot tell apart.
        varying: By the name of its number, each weight that differs between groups.
        groups: The labels of those groups.
        log_likelihood: The mean over the recordings that count.
        objective: "local", "solved" or "observed".
        curvature: "exact" or "concave".
        recordings: How many were given. The next three lists number them from 0, through all games.
        unscored: Those that have no likelihood at these weights.
        outliers: Those that were left out.
        other_solution: Those that follow another of the game's solutions than most.
        misplaced: How many are expected to be scored under a wrong solution.
        iterations: How many steps the optimiser took.
        history: The "log_likelihood" and then each weight's number, at the start and after every step.
        summary: The table.
    """

    weights: dict[str, Any]
    standard_errors: dict[str, Any]
    converged: bool
    stop: str
    reason: str
    warnings: list[str]
    tied: list[list[str]]
    varying: dict[str, VaryingWeight]
    groups: list[str]
    log_likelihood: float
    objective: str
    curvature: str
    recordings: int
    unscored: list[int]
    outliers: list[int]
    other_solution: list[int]
    misplaced: float
    iterations: int
    history: dict[str, Floats]
    summary: str

    def apply(self, game: Game, group: object = None) -> Game:
        """A game with the fitted weights in place of those of the same name, or with those of one `group`.

        After a concave fit it has that curvature alone, as the weights belong to it.
        """
        own = game.weights
        fitted = game.with_weights({name: value for name, value in self.weights.items() if name in own})
        if group is not None:
            index = self.groups.index(one_of("group", str(group), self.groups))
            numbers = game._build().native.weight_names()
            fitted = fitted.with_weights(
                {name: of.values[index] for name, of in self.varying.items() if name in numbers}
            )
        return fitted.with_curvature("concave") if self.curvature == "concave" else fitted

    def to_frame(self) -> pd.DataFrame:
        """The `value` and the `standard_error` of each number of the weights."""
        import pandas as pd

        rows: list[tuple[str, float, float]] = []
        for name, value in self.weights.items():
            errors = np.broadcast_to(np.array(self.standard_errors[name], dtype=float), np.shape(value))
            rows += zip(number_names(name, np.shape(value)), np.ravel(value), errors.flat, strict=True)
        return pd.DataFrame(rows, columns=["weight", "value", "standard_error"]).set_index("weight")

    def plot(self) -> Figure:
        """Draws the log-likelihood and the weights against the iteration. It needs matplotlib."""
        return _plots.history(self.history)

    def __repr__(self) -> str:
        return self.summary


def likelihood(built: Built, data: Data, objective: str | None, *, differentiate: bool) -> Likelihood:
    """The mean log-likelihood."""
    native = _native_data(built, data)
    objective = _objective(objective, [native])
    if native[1] and objective == "local":
        raise InvalidInput("observations have a local likelihood only within a fit")
    mean, gradient, undefined = _native.likelihood(built.native, native, objective, differentiate)
    return Likelihood(mean, built.by_weight(gradient) if differentiate else None, undefined)


def fit(sources: Sequence[tuple[Built, Data]], options: dict[str, Any], progress: _progress.Progress) -> Fit:
    """Fits games to their data."""
    data = [_native_data(built, own) for built, own in sources]
    if options["players"] is not None and any(observations for _, observations in data):
        raise InvalidInput("`players` chooses whose actions are scored, and observations have no actions")
    options = options | {"objective": _objective(options["objective"], data)}
    shapes = merged_shapes(*(built.shapes for built, _ in sources))
    with _progress.observer("fitting", progress) as observer:
        games = [built.native for built, _ in sources]
        result = _fit_of(_native.fit_games(list(zip(games, data, strict=True)), options, observer), shapes)
    warn([] if result.converged else [f"the fit has not converged: {result.reason}"])
    warn(result.warnings)
    return result


def _fit_of(fields: dict[str, Any], shapes: dict[str, tuple[int, ...]]) -> Fit:
    names, history = fields.pop("names"), fields.pop("history")
    columns = np.array([[mean, *weights] for mean, weights in history]).reshape(-1, 1 + len(names)).T
    varying = {
        own["name"]: VaryingWeight(
            own["logarithmic"],
            own["spread"],
            own["spread_error"],
            np.array(own["values"]),
            np.array(own["deviations"]),
        )
        for own in fields.pop("varying")
    }
    for part in ("weights", "standard_errors"):
        fields[part] = by_name(shapes, names, fields[part])
    return Fit(**fields, varying=varying, history=dict(zip(["log_likelihood", *names], columns, strict=True)))


def _native_data(built: Built, data: Any) -> _native.Data:
    """Trajectories or observations, as the data's class or else the game says."""
    items: list[Any] = [data] if isinstance(data, Trajectories) else listed(data)
    if not items:
        raise InvalidInput("there are no recordings")
    if built.is_observed and not isinstance(items[0], (Trajectory, Trajectories)):
        return native_runs(built, []), native_observations(built, items)
    return native_runs(built, data if isinstance(data, Trajectories) else items), []


def _objective(name: str | None, data: Sequence[_native.Data]) -> str:
    is_observed = any(observations for _, observations in data)
    usual = "observed" if is_observed else "solved"
    if name is not None and one_of("objective", name, ("local", "solved", "observed")) not in (
        "local",
        usual,
    ):
        raise InvalidInput(f"the {name} likelihood is not one of {'observations' if is_observed else 'trajectories'}")
    return name or usual
