"""Checks of arguments, so that the native module gets only what it can read."""

from __future__ import annotations

import operator
from collections.abc import Collection, Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidInput, TracingError

Floats: TypeAlias = NDArray[np.float64]


def floats(what: str, value: Any, shape: tuple[int | None, ...] | None = None) -> Floats:
    """A new array of floats, with NaN for what is masked.

    In `shape`, `None` stands for any length. One number fits any shape that holds one.
    """
    try:
        given = np.asarray(np.ma.filled(value.astype(float), np.nan) if isinstance(value, np.ma.MaskedArray) else value)
        if given.dtype.kind in "cSUMm" or value is None:
            raise TypeError(f"it is {value!r:.60}")
        numbers = given.astype(np.float64, order="C")
    except TracingError:
        raise InvalidInput(f"{what} must be numbers, not symbols") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidInput(f"{what} must be real numbers in an array's shape: {error}") from None
    if shape is None or numbers.shape == shape:
        return numbers
    if numbers.size == 1 and all(length == 1 for length in shape):
        return numbers.reshape([1] * len(shape))
    if numbers.ndim != len(shape) or any(
        own not in (None, found) for own, found in zip(shape, numbers.shape, strict=True)
    ):
        raise InvalidInput(f"{what} must have the shape {str(shape).replace('None', 'any')}, not {numbers.shape}")
    return numbers


def real(what: str, value: Any) -> float:
    """One float."""
    return float(floats(what, value, ()))


def whole(what: str, value: Any, least: int = 0, most: int = 2**63 - 1) -> int:
    """An integer within limits."""
    try:
        count = operator.index(value)
    except TypeError:
        raise InvalidInput(f"{what} must be a whole number, not {value!r:.60}") from None
    if not least <= count <= most:
        raise InvalidInput(f"{what} must be {f'at least {least}' if count < least else f'at most {most}'}, not {count}")
    return count


def seed_of(seed: Any) -> int:
    """A seed of 64 bits."""
    return whole("the seed", seed, most=2**64 - 1)


def one_of(what: str, name: Any, known: Collection[str]) -> str:
    """One of some names."""
    if not isinstance(name, str) or name not in known:
        listed = f"the {what}s are: {', '.join(known)}" if known else f"there are no {what}s"
        raise InvalidInput(f"there is no {what} named `{name}`; {listed}")
    return name


def names(given: Any) -> list[str]:
    """One name, or several, as a list. A player stands for its name."""
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [str(getattr(own, "name", own)) for own in several]
