"""A pandas frame goes through the reader of files as CSV, so that its columns mean what a file's do."""

from __future__ import annotations

import os
import re
import tempfile
from pathlib import Path
from typing import Any

from .. import _native
from .._errors import InvalidInput, ReadError

#: What a frame is called in messages and results.
_NAME = "data frame"


def as_table(frame: Any) -> bytes:
    """A frame as CSV, in which every float keeps its value. The first line is the header, or empty if there is none."""
    if not hasattr(frame, "to_csv") or frame.columns.nlevels > 1:
        raise InvalidInput("tracks come from a pandas frame with one level of columns, and a row for each position")
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    table = frame.reset_index(named) if named else frame.copy()
    if "case" not in table.columns:
        table = table.rename(columns={"file": "case"})
    for name in [name for name, dtype in table.dtypes.items() if dtype.kind == "m"]:
        table[name] = table[name].dt.total_seconds()
    # Numbers for headings would be read as a row.
    has_header = any(isinstance(name, str) for name in table.columns)
    return bytes(("\n" * (not has_header) + table.to_csv(index=False, header=has_header)).encode())


def read_table(table: bytes, options: dict[str, Any]) -> tuple[_native.Recordings, list[str], list[str], list[str]]:
    """The recordings, their names, the notes and the warnings, none of which speaks of a file."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "frame.csv")
        Path(path).write_bytes(table)
        try:
            native, notes, warnings = _native.Recordings.read([path], options)
        except ReadError as error:
            if error.path != path:
                raise
            raise ReadError(_reworded(error.args[0], path), _NAME, None) from None
    names = [name.removeprefix(path).removeprefix("#") or _NAME for name in native.names()]
    return native, names, [_reworded(own, path) for own in notes], [_reworded(own, path) for own in warnings]


def _reworded(message: str, path: str) -> str:
    """With rows, which count from 0 as `iloc` does, in place of lines."""
    message = re.sub(r"\bline (\d+)", lambda line: f"row {int(line[1]) - 2}" if line[1] != "1" else "header", message)
    return re.sub(r"\b(this|the) file\b", r"\1 table", message.replace(path, _NAME))
