"""The figures of results. matplotlib is an extra, so it is imported only when one is drawn."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import NDArray

from ._checks import Floats

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ._games.solution import Solution
    from ._games.trajectories import Trajectories

_MOST_RUNS = 100
_MOST_PANELS = 48
_KINDS = {"pedestrian": "C0", "cyclist": "C2", "vehicle": "C1", "other": "C7"}


def solution(mean: Solution, state_names: list[str], action_names: list[str], rollouts: Trajectories | None) -> Figure:
    """Each state and action against the step."""
    figure, panels = _panels(state_names + action_names, "step")
    if rollouts is not None:
        _draw_runs(panels, rollouts.states, rollouts.actions, "0.6")
    _draw_beliefs(panels, mean.states, mean.covariances)
    for panel, values in zip(panels[len(state_names) :], mean.actions.T, strict=False):
        panel.plot(values, color="C1")
    return figure


def trajectories(states: Floats, actions: Floats) -> Figure:
    """Each state and action of some runs against the step."""
    names = [
        f"{noun} {index}" for noun, own in [("state", states), ("action", actions)] for index in range(own.shape[2])
    ]
    figure, panels = _panels(names, "step")
    _draw_runs(panels, states, actions, "C0")
    return figure


def beliefs(means: Floats, covariances: Floats, names: list[str]) -> Figure:
    """Each state against the step, with its spread."""
    figure, panels = _panels(names, "step")
    _draw_beliefs(panels, means, covariances)
    return figure


def history(columns: Mapping[str, Floats]) -> Figure:
    """The course of a fit."""
    figure, panels = _panels(list(columns), "iteration")
    for panel, values in zip(panels, columns.values(), strict=False):
        panel.plot(values, marker=".")
    return figure


def paths(
    mean: Solution,
    columns: NDArray[np.intp],
    names: list[str],
    rollouts: Trajectories | None,
    ax: Axes | None,
) -> Figure:
    """Pairs of states in the plane, with ellipses of two standard deviations."""
    figure, ax = _plane(ax)
    states, covariances = mean.states, mean.covariances
    for index, pair in enumerate(columns):
        colour, path = f"C{index % 10}", states[:, pair]
        if rollouts is not None:
            ax.plot(*rollouts.states[:_MOST_RUNS][:, :, pair].T, color=colour, linewidth=0.5, alpha=0.15)
        for centre, covariance in zip(path, covariances[:, pair][:, :, pair], strict=True):
            _draw_ellipse(ax, centre, covariance, colour)
        ax.plot(*path.T, color=colour, marker=".", label=_plain(", ".join(names[column] for column in pair)))
        ax.plot(*path[0], color=colour, marker="o")
    ax.legend()
    return figure


def tracks(
    name: str,
    rows: pd.DataFrame,
    scenery: tuple[list[Floats], list[Floats]],
    predictions: pd.DataFrame | None,
    ax: Axes | None,
) -> Figure:
    """The tracks of one recording on its map, with any predictions over them."""
    figure, ax = _plane(ax)
    walls, lanes = scenery
    for lane in lanes:
        ax.fill(*lane.T, facecolor="0.93", edgecolor="0.8", linewidth=0.5)
    ax.plot(*_joined(walls), color="black", linewidth=1.2, zorder=3)
    ax.plot(*_joined([wall[:1] for wall in walls if np.array_equal(*wall)]), "k.", zorder=3)  # Posts
    for kind, own in rows.groupby("kind"):
        colour = _KINDS[str(kind)] if predictions is None else "0.8"
        ax.plot(*_lines(own, ["id"]), color=colour, linewidth=0.7, label=f"{kind}s, as recorded")
    if predictions is not None:
        _draw_predictions(ax, rows, predictions.astype({"id": str}))
    ax.set(title=_plain(os.path.basename(name)), xlabel="x (m)", ylabel="y (m)")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=4, fontsize="small", frameon=False)
    return figure


def _draw_predictions(ax: Axes, rows: pd.DataFrame, predictions: pd.DataFrame) -> None:
    each = ["frame", "id", "kind"]
    best, samples = predictions[predictions["sample"] == 0], predictions[predictions["sample"] > 0]
    ax.plot(*_lines(samples, [*each, "sample"]), color="C0", linewidth=0.5, alpha=0.3)
    ax.plot(*_lines(best, each), color="C0", label="predicted")
    ends = best[best["ahead"] == best["ahead"].max()]
    for x, y, var_x, cov_xy, var_y in ends[["x", "y", "var_x", "cov_xy", "var_y"]].to_numpy()[:_MOST_RUNS]:
        _draw_ellipse(ax, np.array([x, y]), np.array([[var_x, cov_xy], [cov_xy, var_y]]), "C0")
    now = rows.merge(ends[[*each, "ahead"]])
    later = now[[*each, "time", "ahead"]].merge(rows.drop(columns="frame"), on=["id", "kind"], suffixes=("_then", ""))
    true = later[(later["time"] - later["time_then"]).between(0, later["ahead"] + 1e-6)]
    ax.plot(*_lines(true, each), color="C3", linewidth=1, label="true")
    ax.plot(now["x"], now["y"], "o", color="C3", markersize=4, label="last seen")


def _draw_ellipse(ax: Axes, centre: Floats, covariance: Floats, colour: str) -> None:
    """Of two standard deviations."""
    angles, (variances, axes) = np.linspace(0, math.tau, 49), np.linalg.eigh(covariance)
    ellipse = 2 * axes * np.sqrt(variances.clip(0)) @ [np.cos(angles), np.sin(angles)]
    ax.fill(*(centre[:, np.newaxis] + ellipse), color=colour, alpha=0.08, linewidth=0)


def _pyplot() -> ModuleType:
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError("plots need matplotlib, which the extra `plot` of gscioc installs") from error
    return plt


def _plain(text: str) -> str:
    """Dollars would make matplotlib read a user's name as mathematics."""
    return text.replace("$", r"\$")


def _panels(names: Sequence[str], along: str) -> tuple[Figure, list[Axes]]:
    shown = names[:_MOST_PANELS]
    columns = min(4, len(shown))
    rows = math.ceil(len(shown) / columns)
    figure = _pyplot().figure(figsize=(2.8 * columns, 1.9 * rows + 0.3), layout="constrained")
    panels = [figure.add_subplot(rows, columns, index + 1, title=_plain(name)) for index, name in enumerate(shown)]
    for panel in panels:
        panel.xaxis.get_major_locator().set_params(integer=True)
    figure.supxlabel(along + f" (the first {len(shown)} of {len(names)} numbers)" * (len(shown) < len(names)))
    return figure, panels


def _plane(ax: Axes | None) -> tuple[Figure, Axes]:
    own: Axes = _pyplot().figure(layout="constrained").add_subplot() if ax is None else ax
    own.set_aspect("equal", adjustable="datalim")
    return cast("Figure", own.figure), own


def _draw_runs(panels: list[Axes], states: Floats, actions: Floats, colour: str) -> None:
    for panel, values in zip(panels, [*states[:_MOST_RUNS].T, *actions[:_MOST_RUNS].T], strict=False):
        panel.plot(values, color=colour, linewidth=0.8, alpha=max(0.15, 1 / len(states)))


def _draw_beliefs(panels: list[Axes], means: Floats, covariances: Floats) -> None:
    deviations = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2).clip(0))
    for panel, mean, deviation in zip(panels, means.T, deviations.T, strict=False):
        panel.fill_between(
            np.arange(len(mean)),
            mean - 2 * deviation,
            mean + 2 * deviation,
            alpha=0.25,
            linewidth=0,
            zorder=2,
        )
        panel.plot(mean, color="C0")


def _joined(lines: Sequence[Floats]) -> Floats:
    """The x and the y of many lines with gaps between them, which draw much faster as one."""
    gap = np.full((1, 2), np.nan)
    return np.concatenate([gap, *(part for line in lines for part in (line, gap))]).T


def _lines(rows: pd.DataFrame, keys: list[str]) -> Floats:
    points = rows[["x", "y"]].to_numpy()
    return _joined([points[indices] for indices in rows.groupby(keys).indices.values()])
