"""A track model: fitting it, predicting with it and scoring it."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .. import _native, _progress
from .._checks import floats, real, seed_of, whole
from .._errors import InvalidInput, warn
from .._progress import Progress
from .reading import PathLike, Source, Tracks, as_tracks

if TYPE_CHECKING:
    import pandas as pd

_METHODS = ("model", "without_interaction", "constant_velocity")


class TrackModel:
    """A fitted model of people and vehicles. `gscioc.fit` makes one, and its file is the command line's."""

    def __init__(self, native: _native.Model) -> None:
        if not isinstance(native, _native.Model):
            raise InvalidInput("a model comes from `gscioc.fit(tracks)`, or from `gscioc.TrackModel.load(path)`")
        self._native = native

    @classmethod
    def load(cls, path: PathLike) -> TrackModel:
        """Reads a model file, as `save` or the command `gscioc fit` writes it."""
        try:
            return cls(_native.Model.load(path))
        except InvalidInput as error:
            raise InvalidInput(f"{path}: {error}") from None

    def save(self, path: PathLike) -> None:
        """Writes a model file. An earlier file stays whole until the new one is."""
        self._native.save(path)

    @property
    def name(self) -> str:
        """Which model it is: "crowd" or "traffic"."""
        return self._native.name()

    @property
    def period(self) -> float:
        """The seconds in one step."""
        return self._native.period()

    @property
    def weights(self) -> dict[str, float]:
        """The weights of its game, by name."""
        return self._native.weights()

    def to_frame(self) -> pd.DataFrame:
        """The `value` of each weight of its game."""
        import pandas as pd

        return pd.DataFrame({"value": self.weights}).rename_axis("weight")

    def predict(
        self,
        tracks: Source,
        at: int | Iterable[int] | Literal["last", "all"] = "last",
        *,
        horizon: float = 4.8,
        samples: int = 0,
        seed: int = 0,
        independent: bool = False,
        progress: Progress = None,
    ) -> pd.DataFrame:
        """Predicts everyone who is in view `at` a frame, or at several, for `horizon` seconds, from earlier rows.

        There is a row for each agent, sample and step, with the command line's columns: `file`, `frame`, `id`, `kind`,
        `sample`, `ahead` in seconds, `x`, `y`, `var_x`, `cov_xy` and `var_y`, and on a map with lanes `route` and
        `probability`. Sample 0 is the single best prediction. The first 20 others are spread on purpose, so that one
        comes close, unless they are to be `independent`.
        """
        import pandas as pd

        tracks, sampling = self._tracks(tracks), _sampling(samples, seed, independent)
        moments = _moments(tracks, at)
        with _progress.observer("predicting", progress) as observer:
            forecasts = self._native.predict(tracks._native, moments, real("the horizon", horizon), sampling, observer)
        tables = [
            _columns(tracks.names[index], frame, own) for (index, frame), own in zip(moments, forecasts, strict=True)
        ]
        frame = pd.DataFrame({name: np.concatenate([table[name] for table in tables]) for name in tables[0]})
        # Those of later frames differ only in their numbers.
        warn({re.sub(r"\d", "", text): text for own in forecasts[::-1] for text in own["warnings"]}.values())
        if unconverged := sum(own["unconverged"] for own in forecasts):
            warn([f"{unconverged} games did not converge, so there the agent plays alone"])
        if any(tracks._native.map(index)[1] for index in range(len(tracks))):
            return frame.astype({"route": "Int64"})
        return frame.drop(columns=["route", "probability"])

    def evaluate(
        self,
        tracks: Source,
        *,
        observed: int = 8,
        predicted: int = 12,
        samples: int = 20,
        seed: int = 0,
        independent: bool = False,
        progress: Progress = None,
    ) -> pd.DataFrame:
        """Scores the model on every window of so many `observed` and `predicted` steps, beside two baselines.

        The rows are by `kind` ("all", and each kind of agent) and `method` ("model", "without_interaction" and
        "constant_velocity"). The columns are the command line's keys, such as `windows`, `ade`, `fde` and `best_ade`.
        """
        import pandas as pd

        tracks, sampling = self._tracks(tracks), _sampling(samples, seed, independent)
        window = (whole("`observed`", observed), whole("`predicted`", predicted))
        with _progress.observer("scoring", progress) as observer:
            scores = json.loads(self._native.evaluate(tracks._native, window, sampling, observer))
        warn(scores["warnings"])
        rows = [
            {
                "kind": kind,
                "method": method,
                "windows": own["windows"],
                **own[method],
                "true_collisions": own["true_collisions"],
            }
            for kind, own in {"all": scores, **scores["kinds"]}.items()
            for method in _METHODS
        ]
        return pd.DataFrame(rows).set_index(["kind", "method"])

    def _tracks(self, source: Source) -> Tracks:
        tracks = as_tracks(source)
        unseen = sorted(set(tracks._native.kinds()) - set(self._native.kinds()))
        warn(f"the model has learnt from no {kind}, so expect less of its predictions for those" for kind in unseen)
        return tracks

    def __repr__(self) -> str:
        weights = ", ".join(f"{name}={value:.4g}" for name, value in self.weights.items())
        return f"<TrackModel {self.name}, in steps of {self.period} s: {weights}>"

    def __getstate__(self) -> str:
        return self._native.to_json()

    def __setstate__(self, state: str) -> None:
        self._native = _native.Model.from_json(state)


def fit(
    tracks: Source,
    model: Literal["crowd", "traffic"] | None = None,
    *,
    period: float = 0.4,
    observed: int = 8,
    predicted: int = 12,
    windows: int = 24_000,
    progress: Progress = None,
) -> TrackModel:
    """Fits a track model to recordings. The same tracks give the same model as on the command line. Ctrl-C stops it.

    Args:
        tracks: What `read` returns, or what it takes.
        model: By default "traffic" if there are vehicles or cyclists, and otherwise "crowd".
        period: The seconds in one step. Recordings are resampled to it.
        observed: How many positions a prediction may look at.
        predicted: How many steps ahead errors count.
        windows: About how many windows of each kind of agent to learn from at most. Fewer make a quicker fit.
        progress: As for `Game.fit`.
    """
    counts = whole("`observed`", observed), whole("`predicted`", predicted), whole("`windows`", windows)
    recordings = as_tracks(tracks)._native
    with _progress.observer("fitting", progress) as observer:
        native, warnings = _native.Model.fit(recordings, model, (real("the period", period), *counts), observer)
    warn(warnings)
    return TrackModel(native)


def _sampling(samples: int, seed: int, independent: bool) -> tuple[int, int, bool]:
    return whole("the number of samples", samples), seed_of(seed), bool(independent)


def _moments(tracks: Tracks, at: int | Iterable[int] | str) -> list[tuple[int, int]]:
    """The recordings and the frames to predict from."""
    frames = [tracks._native.frames(index) for index in range(len(tracks))]
    if isinstance(at, str):
        if at not in ("last", "all"):
            raise InvalidInput(f'`at` is a frame number, several, "last" or "all", not "{at}"')
        return [(index, frame) for index, own in enumerate(frames) for frame in (own if at == "all" else own[-1:])]
    # A frame's column is often of floats.
    numbers = floats("`at`", list(at) if isinstance(at, Iterable) else at).ravel().tolist()
    wanted = [whole("a frame", int(own) if own.is_integer() else own, least=-(2**63)) for own in numbers]
    if not wanted:
        raise InvalidInput("`at` names no frame")
    present = [set(own) for own in frames]
    for frame in wanted:
        if not any(frame in own for own in present):
            nearest = min((other for own in frames for other in own), key=lambda other: abs(other - frame))
            raise InvalidInput(f"nobody is in frame {frame}; the nearest frame with someone in it is {nearest}")
    moments = [(index, frame) for index, own in enumerate(present) for frame in wanted if frame in own]
    if empty := len(tracks) - len({index for index, _ in moments}):
        warn([f"nobody is in that frame of {empty} of the {len(tracks)} recordings"])
    return moments


def _columns(name: str, frame: int, forecast: dict[str, Any]) -> dict[str, Any]:
    """One frame's predictions, by agent, sample and step."""
    paths, covariances, routes = (
        forecast["paths"],
        forecast["covariances"][:, np.newaxis],
        forecast["routes"][:, :, np.newaxis],
    )
    columns = {
        "file": np.array(name, dtype=object),
        "frame": frame,
        "id": np.array(forecast["ids"], dtype=object)[:, np.newaxis, np.newaxis],
        "kind": np.array(forecast["kinds"], dtype=object)[:, np.newaxis, np.newaxis],
        "sample": np.arange(paths.shape[1])[:, np.newaxis],
        "ahead": forecast["ahead"],
    }
    for names, values in [
        (("x", "y"), paths),
        (("var_x", "cov_xy", "var_y"), covariances),
        (("route", "probability"), routes),
    ]:
        columns |= {name: values[..., index] for index, name in enumerate(names)}
    return {name: np.broadcast_to(values, paths.shape[:3]).ravel() for name, values in columns.items()}
