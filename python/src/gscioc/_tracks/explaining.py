"""What pedestrians care about when they meet."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .. import _native, _progress
from .._checks import real, seed_of, whole
from .._errors import warn
from .._progress import Progress
from .reading import Source, as_tracks

if TYPE_CHECKING:
    import pandas as pd


def explain(
    tracks: Source,
    *,
    period: float = 0.4,
    steps: int = 12,
    max_encounters: int = 500,
    seed: int = 0,
    progress: Progress = None,
) -> pd.DataFrame:
    """Fits a game to pedestrians who meet, and tests whether they react to each other.

    The frame has a row for each weight, for the tracker's `noise`, and for the gains of `interaction` and of its
    `control`, with the columns `value`, `standard_error`, `unit` and `meaning`. The gains are NaN if too few people
    are on a collision course.

    Its `attrs` say whether there is `evidence` of interaction, how many `encounters` were used, how many are `outliers`
    or `unscored`, whether the fit has `converged` and the `reason` that it ended, and the `warnings` on what the game
    does not explain.

    Args:
        tracks: What `read` returns, or what it takes.
        period: The seconds in one step.
        steps: The steps in an encounter.
        max_encounters: The most that are fitted at once, spread over all.
        seed: Of the control.
        progress: As for `Game.fit`.
    """
    import pandas as pd

    options = (
        real("the period", period),
        whole("`steps`", steps),
        whole("`max_encounters`", max_encounters),
        seed_of(seed),
    )
    recordings = as_tracks(tracks)._native
    with _progress.observer("explaining", progress) as observer:
        fields = _native.explain(recordings, *options, observer)
    rows = pd.DataFrame(fields.pop("rows"), columns=["name", "value", "standard_error", "unit", "meaning"])
    frame = rows.astype({"value": float, "standard_error": float}).set_index("name")
    frame.attrs.update(fields.items())
    if not fields["converged"]:
        warn([f"the fit has not converged: {fields['reason']}"])
    if not fields["evidence"]:
        warn(
            ["these tracks give no evidence that people react to each other, so `fear` and `reach` should not be read"]
        )
    warn(fields["warnings"])
    return frame
