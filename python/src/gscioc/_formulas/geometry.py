"""Lanes, walls and fields: data of any size, which a formula looks up while the game is solved."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._checks import Floats, floats, real
from .._errors import InvalidInput
from .numpy_rules import as_number
from .symbols import Formula, Symbol, array, elementwise, is_symbolic


class _Geometry:
    """Its methods take a point, or an array whose last axis has x and y, of symbols or of numbers."""

    _QUANTITIES: ClassVar[tuple[str, ...]]
    _native: _native.Geometry
    #: What it was made from, for pickle.
    _arguments: tuple[Any, ...]

    def _look_up(self, quantity: str, at: Formula) -> Formula:
        index = self._QUANTITIES.index(quantity)
        points: Any = array(at) if is_symbolic(at) else floats("the point", at)
        if points.shape[-1:] != (2,):
            raise InvalidInput(f"a point has x and y, but this has the shape {points.shape}")
        if points.dtype != object:
            return self._native.look_up(index, points).reshape(points.shape[:-1])[()]
        return elementwise(
            lambda x, y: Symbol("look_up", as_number(x), as_number(y), value=(self, index)),
            points[..., 0],
            points[..., 1],
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments


class _Curve(_Geometry):
    _QUANTITIES = ("signed_distance", "progress", "heading")
    _IS_SMOOTH: ClassVar[bool]

    def __init__(self, points: ArrayLike, closed: bool = False) -> None:
        self._arguments = (floats("the points", points, (None, 2)), bool(closed))
        self._native = _native.Geometry.curve(self._arguments[0], self._IS_SMOOTH, bool(closed))

    def signed_distance(self, at: Formula) -> Formula:
        """The distance of a point from the curve, which is positive on its left."""
        return self._look_up("signed_distance", at)

    def progress(self, at: Formula) -> Formula:
        """The distance along the curve to its nearest point."""
        return self._look_up("progress", at)

    def heading(self, at: Formula) -> Formula:
        """The curve's direction at its nearest point, in radians."""
        return self._look_up("heading", at)

    @property
    def length(self) -> float:
        """Its length."""
        return self._native.length()

    def point_at(self, progress: ArrayLike) -> Floats:
        """The points at some distances along it, which are numbers."""
        distances = floats("the progress", progress)
        return self._native.points_at(distances).reshape(*distances.shape, 2)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} through {len(self._arguments[0])} points, {self.length:.4g} long>"


class Polyline(_Curve):
    """Straight segments through points. If it is `closed`, the last point is joined to the first.

    >>> lane = gscioc.Polyline([[0, 0], [30, 0], [40, 10]])
    >>> player.reward(-lane.signed_distance(at) ** 2)
    """

    _IS_SMOOTH = False


class Spline(_Curve):
    """A smooth curve through points, whose heading has no jump. If it is `closed`, it is a loop."""

    _IS_SMOOTH = True


class Walls(_Geometry):
    """The boundary of free space.

    `lines` are walls without thickness, each through two or more points, and `posts` are points. Each polygon of
    `solids` and `walkable` is an outline, or a list of an outline and its holes. Once something is walkable, all else
    is solid. Points within `tolerance` of another point or an edge are joined to it.
    """

    _QUANTITIES = ("signed_distance",)

    def __init__(
        self,
        lines: Iterable[ArrayLike] = (),
        posts: ArrayLike = (),
        solids: Iterable[Any] = (),
        walkable: Iterable[Any] = (),
        tolerance: float = 0.0,
    ) -> None:
        walls = [floats("a wall", line, (None, 2)) for line in lines]
        points = floats("the posts", posts if np.size(posts) else np.empty((0, 2)), (None, 2))
        polygons = [[_rings(polygon) for polygon in own] for own in (solids, walkable)]
        self._arguments = (walls, points, *polygons, real("the tolerance", tolerance))
        solid, free = ([(rings[0], rings[1:]) for rings in own] for own in polygons)
        self._native = _native.Geometry.walls(walls, points, solid, free, self._arguments[-1])

    def signed_distance(self, at: Formula) -> Formula:
        """The distance of a point from the nearest wall, which is negative inside what is solid."""
        return self._look_up("signed_distance", at)

    def __repr__(self) -> str:
        lines, posts, solids, walkable = map(len, self._arguments[:4])
        return f"<Walls of {lines} lines, {posts} posts, {solids} solid and {walkable} walkable polygons>"


class Field(_Geometry):
    """A smooth surface through values on a grid, such as a cost map.

    `values[j, i]` is the value at `origin + (i * spacing[0], j * spacing[1])`. A spacing may be negative.
    """

    _QUANTITIES = ("value",)

    def __init__(self, origin: ArrayLike, spacing: ArrayLike, values: ArrayLike) -> None:
        both = np.repeat(floats("the spacing", spacing), 2) if np.ndim(spacing) == 0 else spacing
        corner, steps = (
            floats("the origin", origin, (2,)).tolist(),
            floats("the spacing", both, (2,)).tolist(),
        )
        self._arguments = (corner, steps, floats("the values", values, (None, None)))
        self._native = _native.Geometry.field(*self._arguments)

    def value(self, at: Formula) -> Formula:
        """The value at any point."""
        return self._look_up("value", at)

    def __repr__(self) -> str:
        return f"<Field of {self._arguments[2].shape} values>"


def _rings(polygon: Sequence[Any]) -> list[Floats]:
    has_holes = len(polygon) > 0 and np.ndim(polygon[0]) == 2
    return [floats("a polygon", ring, (None, 2)) for ring in (polygon if has_holes else [polygon])]
