"""Tracks from files and from pandas frames."""

from __future__ import annotations

import errno
import hashlib
import itertools
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import _native, _plots
from .._checks import floats, one_of, real
from .._errors import InvalidInput, in_python, warn
from .frames import as_table, read_table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PathLike: TypeAlias = str | os.PathLike[str]
Kind = Literal["pedestrian", "cyclist", "vehicle", "other"]


class Tracks:
    """Recordings, each of tracks that share a place and a clock. `gscioc.read` makes one.

    Those of a frame pickle whole. Those of files pickle as their paths, and are read again and compared when loaded.

    Attributes:
        names: Of the recordings.
        notes: For each file, its format and the unit, rate and kinds that it was read with.
    """

    def __init__(self, parts: Sequence[_Part]) -> None:
        self._parts = list(parts)
        self._native = _native.Recordings.joined([part.native for part in parts])
        self.notes = [in_python(note) for part in parts for note in part.notes]
        self.names: list[str] = []
        uses: Counter[str] = Counter()
        for name in (name for part in parts for name in part.names):
            uses[name] += 1
            self.names.append(name if uses[name] == 1 else f"{name} {uses[name]}")

    def __len__(self) -> int:
        return len(self.names)

    def to_frame(self) -> pd.DataFrame:
        """A row for each agent in each frame, without the map: `file`, `frame`, `time`, `id`, `kind`, `x` and `y`."""
        import pandas as pd

        return pd.concat(map(self._rows, range(len(self))), ignore_index=True)

    def plot(
        self, predictions: pd.DataFrame | None = None, *, name: str | None = None, ax: Axes | None = None
    ) -> Figure:
        """Draws the first recording, or that of this `name`, with its map and any predictions. It needs matplotlib."""
        index = 0 if name is None else self.names.index(one_of("recording", name, self.names))
        own = None if predictions is None else predictions[predictions["file"] == self.names[index]]
        if own is not None and own.empty:
            raise InvalidInput(f"none of these predictions has `{self.names[index]}` as its `file`; give the `name`")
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

    def __repr__(self) -> str:
        kinds, counts = np.unique(self._native.kinds(), return_counts=True)
        agents = ", ".join(f"{count} {kind}" for kind, count in zip(kinds, counts, strict=True))
        notes = "".join(f"\n  {note}" for note in self.notes[:5]) + "\n  ..." * (len(self.notes) > 5)
        return f"<Tracks of {len(self)} recording{'s' * (len(self) != 1)}: {agents}{notes}>"

    def __getstate__(self) -> list[dict[str, Any]]:
        return [
            {"source": own.source, "options": own.options, "names": own.names, "digest": own.digest()}
            for own in self._parts
        ]

    def __setstate__(self, state: list[dict[str, Any]]) -> None:
        parts = [_Part(own["source"], own["options"]) for own in state]
        for part, own in zip(parts, state, strict=True):
            if not isinstance(part.source, bytes) and part.digest() != own["digest"]:
                raise InvalidInput(f"these tracks have changed since they were pickled: {', '.join(part.source)}")
            part.names = own["names"]
        Tracks.__init__(self, parts)


class _Part:
    """What one call of the reader gave, from some paths or from a frame as CSV."""

    def __init__(self, source: list[str] | bytes, options: dict[str, Any]) -> None:
        self.source, self.options = source, options
        if isinstance(source, bytes):
            self.native, self.names, self.notes, self.warnings = read_table(source, options)
        else:
            self.native, self.notes, self.warnings = _native.Recordings.read(source, options)
            self.source, self.names = [os.path.abspath(path) for path in source], self.native.names()

    def digest(self) -> str:
        """Of its tracks. Positions count in single precision, as a projection may round differently elsewhere."""
        digest = hashlib.sha256()
        for track in (track for recording in range(len(self.names)) for track in self.native.tracks(recording)):
            digest.update(track["id"].encode() + track["frames"].tobytes() + track["positions"].astype("f4").tobytes())
        return digest.hexdigest()


#: Tracks, what `read` takes, or a list of those.
Source: TypeAlias = "Tracks | pd.DataFrame | PathLike | Iterable[Tracks | pd.DataFrame | PathLike]"


def read(
    source: Source,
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
        source: A path or a frame, or a list of those. `Tracks` in a list are joined as they were read.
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
            os.path.abspath(_existing(homography)) if is_file else floats("the homography", homography, (3, 3)).tolist()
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
        "map": None if map is None else os.path.abspath(_existing(map)),
    }
    given = list(source) if isinstance(source, Iterable) and not _is_one(source) else [source]
    if not given or not all(_is_one(own) for own in given):
        raise InvalidInput(f"tracks come from paths, pandas frames or other `Tracks`, not from {source!r:.60}")
    parts: list[_Part] = []
    # Files are read together, since those of one recording may be several.
    for is_path, group in itertools.groupby(given, key=lambda own: isinstance(own, (str, os.PathLike))):
        sources: list[Any] = list(group)
        for own in [[_existing(path) for path in sources]] if is_path else sources:
            if isinstance(own, Tracks):
                parts += own._parts
            else:
                parts.append(_Part(own if is_path else as_table(own), options))
                warn(parts[-1].warnings)
    return Tracks(parts)


def as_tracks(source: Source) -> Tracks:
    """Tracks as they are, and anything else as `read` has it without options."""
    return source if isinstance(source, Tracks) else read(source)


def _is_one(source: object) -> bool:
    return isinstance(source, (str, os.PathLike, Tracks)) or hasattr(source, "columns")


def _existing(path: Any) -> str:
    if not isinstance(path, (str, os.PathLike)):
        raise InvalidInput(f"a file is given by its path, not as {path!r:.60}")
    if not os.path.exists(path):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(path))
    return str(os.fspath(path))


def _text(option: object) -> str | None:
    if isinstance(option, Mapping):
        return ",".join(f"{key}={value}" for key, value in option.items())
    return None if option is None else str(option)
