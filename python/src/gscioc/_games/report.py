"""How a solve ended, and how well trajectories keep to the constraints."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .._errors import in_python


@dataclass(frozen=True)
class Slack:
    """The `least` slack of a constraint along a trajectory, which is negative if it is broken, and its `step`."""

    least: float
    step: int


@dataclass(frozen=True)
class Violations:
    """How many of some trajectories break `any` constraint, and how many break each."""

    any: int
    by_constraint: dict[str, int]


@dataclass(frozen=True, repr=False)
class Report:
    """The end of a solve. It prints as a sentence, with advice if there is no solution.

    Attributes:
        stop: "converged", or "stalled" at a kink that is near enough to count as solved. Without a solution it is
            "iteration_limit", "rounding", "no_maximum", "not_finite", "singular", "no_progress" or "infeasible".
        message: The sentence.
        iterations: How many steps the solver took.
        residual: The largest offset that is left, in the actions' units.
        tolerance: What the residual was held against.
        regret: The most that any one player could still gain, in nats.
        curvature: "exact", or "concave" where no exact solution was found.
        slacks: By constraint.
        player: Who is at fault, or keeps moving.
        step: At which step that is.
        term: The reward, constraint or dynamics at fault.
    """

    stop: str
    message: str
    iterations: int
    residual: float
    tolerance: float
    regret: float
    curvature: str
    slacks: dict[str, Slack]
    player: str | None
    step: int | None
    term: str | None

    def __str__(self) -> str:
        return self.message

    def __repr__(self) -> str:
        return f"<Report: {self.message}>"


def slacks_of(slacks: Iterable[tuple[str, float, int]]) -> dict[str, Slack]:
    """From the native module's."""
    return {name: Slack(least, step) for name, least, step in slacks}


def report_of(fields: dict[str, Any]) -> Report:
    """From the native module's."""
    fields.update(message=in_python(fields["message"]), slacks=slacks_of(fields["slacks"]))
    return Report(**fields)
