"""Tracks from files or from a pandas frame. Both go through the command line's reader."""

from __future__ import annotations

import errno
import hashlib
import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import _native, _plots
from .._checks import floats, one_of, real
from .._errors import InvalidInput, ReadError, in_python, warn

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PathLike: TypeAlias = str | os.PathLike[str]
Kind = Literal["pedestrian", "cyclist", "vehicle", "other"]

#: What a frame is called in messages and results.
_FRAME = "data frame"


class Tracks:
    """Recordings, each of tracks that share a place and a clock. `gscioc.read` makes one.

    Those of a frame pickle whole. Those of files pickle as their paths, and are read again and compared when loaded.

    Attributes:
        names: Of the recordings.
        notes: For each file, its format and the unit, rate and kinds that it was read with.
    """

    def __init__(self, source: list[str] | bytes, options: dict[str, Any]) -> None:
        self._source, self._options = source, options
        if isinstance(source, bytes):
            self._native, self.names, notes, self._warnings = _read_table(source, options)
        else:
            self._native, notes, self._warnings = _native.Recordings.read(source, options)
            self._source, self.names = [os.path.abspath(path) for path in source], self._native.names()
        self.notes = [in_python(note) for note in notes]

    def __len__(self) -> int:
        return len(self.names)

    def to_frame(self) -> pd.DataFrame:
        """A row for each agent in each frame: `file`, `frame`, `time` (s), `id`, `kind`, `x` and `y` (m)."""
        import pandas as pd

        return pd.concat(map(self._rows, range(len(self))), ignore_index=True)

    def plot(
        self, predictions: pd.DataFrame | None = None, *, name: str | None = None, ax: Axes | None = None
    ) -> Figure:
        """Draws the first recording, or that of this `name`, with its map and any predictions. It needs matplotlib."""
        index = 0 if name is None else self.names.index(one_of("recording", name, self.names))
        own = None if predictions is None else predictions[predictions["file"] == self.names[index]]
        return _plots.tracks(self.names[index], self._rows(index), self._native.map(index), own, ax)

    def _rows(self, recording: int) -> pd.DataFrame:
        import pandas as pd

        tracks = self._native.tracks(recording)
        frames, times, positions = (
            np.concatenate([own[key] for own in tracks]) for key in ("frames", "times", "positions")
        )
        ids, kinds = (
            np.repeat([own[key] for own in tracks], [len(own["frames"]) for own in tracks]) for key in ("id", "kind")
        )
        columns = {
            "file": self.names[recording],
            "frame": frames.astype(np.int64),
            "time": times,
            "id": ids,
            "kind": kinds,
        }
        return pd.DataFrame(columns | {"x": positions[:, 0], "y": positions[:, 1]})

    def _digest(self) -> str:
        digest = hashlib.sha256()
        for track in (track for recording in range(len(self)) for track in self._native.tracks(recording)):
            digest.update(track["id"].encode() + track["frames"].tobytes() + track["positions"].astype("f4").tobytes())
        return digest.hexdigest()

    def __repr__(self) -> str:
        kinds, counts = np.unique(self._native.kinds(), return_counts=True)
        agents = ", ".join(f"{count} {kind}" for kind, count in zip(kinds, counts, strict=True))
        notes = "".join(f"\n  {note}" for note in self.notes[:5]) + "\n  ..." * (len(self.notes) > 5)
        return f"<Tracks of {len(self)} recording{'s' * (len(self) != 1)}: {agents}{notes}>"

    def __getstate__(self) -> dict[str, Any]:
        return {
            "source": self._source,
            "options": self._options,
            "names": self.names,
            "digest": self._digest(),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Tracks.__init__(self, state["source"], state["options"])
        if not isinstance(self._source, bytes) and self._digest() != state["digest"]:
            raise InvalidInput(f"these tracks have changed since they were pickled: {', '.join(self._source)}")
        self.names = state["names"]


#: Tracks, or what `read` takes.
Source: TypeAlias = "Tracks | pd.DataFrame | PathLike | Iterable[PathLike]"


def read(
    source: pd.DataFrame | PathLike | Iterable[PathLike],
    *,
    fps: float | None = None,
    unit: str | float | None = None,
    time_unit: str | None = None,
    columns: str | Mapping[str, str] | None = None,
    kind: Kind | None = None,
    classes: str | Mapping[Any, str] | None = None,
    homography: PathLike | ArrayLike | None = None,
    foot: bool = False,
    scene: Literal["shared", "separate"] | None = None,
    skip_missing: bool = False,
    map: PathLike | None = None,
) -> Tracks:
    """Reads track files, folders of them, or a pandas frame. A file's format is recognised by its content.

    A frame needs columns for an id, a frame number or a time, and x and y, under any of their usual names. A column
    `file` tells recordings apart. The options settle what the source leaves open, as the command line's flags do.

    Args:
        source: A path, several, or a frame.
        fps: Frame numbers a second.
        unit: Of the coordinates: "m", "cm", "mm", "km", "ft", "in", "deg", or its length in metres.
        time_unit: Of the times: "s", "ms", "us", "ns", "min" or "day".
        columns: Which column holds what, as in `{"id": "walker", "x": "east"}`.
        kind: What the agents are.
        classes: Which kind each class code or label is, as in `{1: "vehicle", 9: "none"}`.
        homography: The 3 x 3 matrix that takes pixels to metres, or a file that holds it.
        foot: Take the foot of each box, and not its centre.
        scene: Whether the files of a folder are one recording.
        skip_missing: Leave out rows whose position is empty or NaN.
        map: A file of walls (WKT, GeoJSON) or lanes (CommonRoad, Lanelet2), for all recordings.

    Raises:
        ReadError: If the source is damaged, or leaves open something that the options do not settle.
    """
    if fps is not None and not 1e-6 <= real("fps", fps) <= 1e9:
        raise InvalidInput(f"fps must be a positive number, such as 25 or 29.97, not {fps}")
    if homography is not None:
        is_file = isinstance(homography, (str, os.PathLike))
        homography = (
            os.path.abspath(str(homography)) if is_file else floats("the homography", homography, (3, 3)).tolist()
        )
    options = {
        "fps": None if fps is None else real("fps", fps),
        "unit": _text(unit),
        "time_unit": _text(time_unit),
        "columns": _text(columns),
        "kind": kind and one_of("kind", kind, ("pedestrian", "cyclist", "vehicle", "other")),
        "classes": _text(classes),
        "homography": homography,
        "foot": bool(foot),
        "scene": scene and one_of("scene", scene, ("shared", "separate")),
        "skip_missing": bool(skip_missing),
        "map": None if map is None else os.path.abspath(map),
    }
    tracks = Tracks(_table(source) if hasattr(source, "to_csv") else _paths(source), options)
    warn(tracks._warnings)
    return tracks


def as_tracks(source: Source) -> Tracks:
    """Tracks as they are, and anything else as `read` has it without options."""
    return source if isinstance(source, Tracks) else read(source)


def _text(option: object) -> str | None:
    if isinstance(option, Mapping):
        return ",".join(f"{key}={value}" for key, value in option.items())
    return None if option is None else str(option)


def _paths(source: Any) -> list[str]:
    paths = list(source) if isinstance(source, Iterable) and not isinstance(source, (str, bytes)) else [source]
    if not paths or not all(isinstance(path, (str, os.PathLike)) for path in paths):
        raise InvalidInput(f"tracks come from a path, a list of paths, or one pandas frame, not from {source!r:.60}")
    for path in paths:
        if not os.path.exists(path):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(path))
    return [os.fspath(path) for path in paths]


def _table(frame: Any) -> bytes:
    """A frame as CSV, in which every float keeps its value."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    table = frame.reset_index(named) if named else frame
    if "case" not in table.columns:
        table = table.rename(columns={"file": "case"})
    seconds = {name: table[name].dt.total_seconds() for name, dtype in table.dtypes.items() if dtype.kind == "m"}
    return bytes(table.assign(**seconds).to_csv(index=False).encode())


def _read_table(table: bytes, options: dict[str, Any]) -> tuple[_native.Recordings, list[str], list[str], list[str]]:
    """The recordings, their names, the notes and the warnings, none of which names the file that they pass through."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "frame.csv")
        Path(path).write_bytes(table)
        try:
            native, notes, warnings = _native.Recordings.read([path], options)
        except ReadError as error:
            if error.path != path:
                raise
            place = _FRAME if error.line is None or error.line < 2 else f"{_FRAME}, row {error.line - 2}"
            cause = error.args[0].removeprefix(path).split(": ", 1)[1]
            raise ReadError(f"{place}: {cause}", _FRAME, error.line) from None
    names = [name.removeprefix(path).removeprefix("#") or _FRAME for name in native.names()]
    return (
        native,
        names,
        [own.replace(path, _FRAME) for own in notes],
        [own.replace(path, _FRAME) for own in warnings],
    )
