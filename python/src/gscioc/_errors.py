"""What can go wrong. Each message names the cause and the place."""

from __future__ import annotations

import re
import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._games.report import Report
    from ._games.trajectories import Trajectory

# The native library words its advice for Rust and for the command line.
_RUST = {
    "`(x * x + ε).sqrt()`": "`np.sqrt(x * x + ε)`",
    "`x.abs()`": "`abs(x)`",
    "`#[constraint]`": "constraint",
    "by its unmarked arguments; mark `#[param]` those that take contexts": "by its contexts; give it in smaller parts",
}
_FLAG = re.compile(
    r"(?<=\s)--(fps|unit|homography|foot|time-unit|columns|kind|classes|scene|skip-missing|map)\b"
    r"(?: (\S+[=,]\S*[^\s,;.]|(?:deg|shared|separate|s|ms|us|ns|min|day)\b))?"
)


def in_python(message: str) -> str:
    """A message of the native library, with keywords for its flags and NumPy for its Rust."""

    def keyword(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_")
        return f'`{name}="{flag[2]}"`' if flag[2] else f"`{name}`"

    for rust, python in _RUST.items():
        message = message.replace(rust, python)
    return _FLAG.sub(keyword, message)


class Error(Exception):
    """The base of every exception of gscioc."""

    def __str__(self) -> str:
        return in_python(str(self.args[0])) if self.args else ""


class InvalidInput(Error, ValueError):
    """An argument is wrong: a shape, a name, a number that is not finite."""


class TooLarge(Error, ValueError):
    """The work is past a stated limit."""


class Undefined(Error, ArithmeticError):
    """What was asked for does not exist at these weights and states."""


class TracingError(Error, TypeError):
    """A formula does something to a symbol that needs its value. The message says what to write instead."""


class ReadError(Error, ValueError):
    """Tracks could not be read from `path`. `line` counts from 1, and is `None` if no one line is at fault."""

    def __init__(self, message: str, path: str, line: int | None) -> None:
        super().__init__(message, path, line)
        self.path, self.line = path, line


class Unsolved(Error):
    """A solve ended without a solution. `report` says why, and `trajectory` is the best that it found."""

    def __init__(self, report: Report, trajectory: Trajectory) -> None:
        super().__init__(report, trajectory)
        self.report, self.trajectory = report, trajectory

    def __repr__(self) -> str:
        return f"<Unsolved: {self.report}>"


class ResultWarning(UserWarning):
    """A result came back, but something about it or about its data deserves a look."""


def caller() -> tuple[FrameType, int]:
    """The frame of the user's code that called the package, and how many levels it is above the one that asks."""
    frame, levels = sys._getframe(1), 0
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("gscioc."):
        frame, levels = frame.f_back, levels + 1
    return frame, levels


def warn(messages: Iterable[str]) -> None:
    """Gives warnings at the line of the user's code."""
    for message in messages:
        warnings.warn(in_python(message), ResultWarning, stacklevel=caller()[1] + 1)
