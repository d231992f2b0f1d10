"""A game's named arrays, and where their numbers stand."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, floats, one_of
from .._errors import InvalidInput
from .._formulas.kernels import Argument
from .._formulas.symbols import Formula, Input, as_symbols

#: By name, a context's value for all steps, or an array with a value for each step.
Contexts: TypeAlias = Mapping[str, ArrayLike]
#: By kind and name, the index of an array's first number among those of its kind, and its shape.
Layout: TypeAlias = dict[str, dict[str, tuple[int, tuple[int, ...]]]]
#: The index of a context's first number, whether it has a value for each step, and its values by problem and step.
Setting: TypeAlias = tuple[int, bool, Floats]

#: What messages call each kind.
NOUNS = {"state": "state", "before": "state", "action": "action", "param": "weight", "context": "context"}


def number_names(name: str, shape: tuple[int, ...]) -> list[str]:
    """What the runtime calls the numbers of an array."""
    return [str(Input(name, shape, position)) for position in range(math.prod(shape))]


def merged_shapes(*all_shapes: Mapping[str, tuple[int, ...]]) -> dict[str, tuple[int, ...]]:
    """The shapes of several sets of weights, in which weights of the same name are one weight."""
    merged: dict[str, tuple[int, ...]] = {}
    for name, shape in (item for shapes in all_shapes for item in shapes.items()):
        if merged.setdefault(name, shape) != shape:
            raise InvalidInput(f"the weight `{name}` is given with two shapes, {merged[name]} and {shape}")
    return merged


def locate(layout: Layout, argument: Argument) -> tuple[str, int]:
    """The kind of a number, and its index among those of that kind in the order declared."""
    kind, (name, shape, position, _) = argument
    first, declared = layout["state" if kind == "before" else kind].get(name, (0, None))
    if declared != shape:
        raise InvalidInput(f"the {NOUNS[kind]} `{name}` belongs to another game")
    return kind, first + position


def declared(what: str, symbols: Formula, kinds: Sequence[str]) -> list[Argument]:
    """The numbers of the game that some symbols are. They must not be formulas."""
    arguments = []
    for symbol in as_symbols(symbols).flat:
        if symbol._op not in kinds:
            allowed = " or ".join(f"{NOUNS[kind]}s" for kind in kinds)
            raise InvalidInput(f"{what} takes {allowed} as they were declared, or parts of them, not `{symbol!s:.60}`")
        arguments.append((symbol._op, symbol._value))
    return arguments


def copied(contexts: Contexts | None) -> dict[str, Floats]:
    """Contexts as arrays of their own."""
    if contexts is None:
        return {}
    if not isinstance(contexts, Mapping):
        raise InvalidInput(f"contexts are given as a dictionary by name, not as {contexts!r:.60}")
    return {name: floats(f"the context `{name}`", value) for name, value in contexts.items()}


def is_each_step(layout: Layout, name: str, given: tuple[int, ...]) -> bool:
    """Whether a context's value of some shape is one for each step, rather than one for all."""
    _, shape = layout["context"][one_of("context", name, layout["context"])]
    if given == shape or (not given and math.prod(shape) == 1):
        return False
    if given and given[1:] == shape:
        return True
    each = str(("steps", *shape)).replace("'", "")
    raise InvalidInput(f"the context `{name}` must have the shape {shape}, or {each} to vary by step, not {given}")


def settings(layout: Layout, contexts: Mapping[str, Floats], *, is_stacked: bool = False) -> list[Setting]:
    """The contexts of one problem, or of several along a first axis, for the native module."""
    all_settings = []
    for name, given in contexts.items():
        values = given if is_stacked else given[np.newaxis]
        varies = is_each_step(layout, name, values.shape[1:])
        first, shape = layout["context"][name]
        steps = values.shape[1] if varies else 1
        all_settings.append((first, varies, values.reshape(len(values), steps, math.prod(shape))))
    return all_settings


def by_name(
    shapes: Mapping[str, tuple[int, ...]], names: Sequence[str], values: Sequence[float | None]
) -> dict[str, Any]:
    """Numbers as a float or an array for each name. Where all of a name's are `None` that is, and otherwise NaN."""
    numbers, named = dict(zip(names, values, strict=True)), {}
    for name, shape in shapes.items():
        own = [numbers[number] for number in number_names(name, shape)]
        is_single = not shape or all(number is None for number in own)
        named[name] = own[0] if is_single else np.array(own, dtype=float).reshape(shape)
    return named
