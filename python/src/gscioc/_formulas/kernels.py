"""From symbols to a kernel. Formulas that differ only in which numbers they read share one."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from .. import _native
from .._errors import InvalidInput, TooLarge
from .symbols import INPUTS, VARIABLES, Input, Symbol, in_order

#: An operation, the earlier steps that it takes, and the numbers that tell it from others of its name.
Step: TypeAlias = tuple[str, tuple[int, ...], tuple[float, ...]]
#: All that the algebra is told: the role, the steps, those that are results, and how many variables, weights and
#: context numbers there are.
Shape: TypeAlias = tuple[str, tuple[Step, ...], tuple[int, ...], tuple[int, int, int]]
#: The kind of a number of the game, and which it is.
Argument: TypeAlias = tuple[str, Input]

#: As for the macros.
_MOST_OPERATIONS = 10_000


class Trace(NamedTuple):
    """Formulas as a list of steps, whose inputs are numbered in the order in which they appear."""

    steps: tuple[Step, ...]
    rows: tuple[int, ...]
    #: For "variable", "param" and "context", what each input stands for.
    arguments: dict[str, list[Argument]]
    #: The lanes, walls and fields.
    data: list[Any]

    def shape(self, role: str) -> Shape:
        """What its kernel depends on, as a "reward", a "constraint" or "dynamics"."""
        variables, params, contexts = map(len, self.arguments.values())
        return role, self.steps, self.rows, (variables, params, contexts)


def trace(rows: Sequence[Symbol], first: Sequence[Symbol] = ()) -> Trace:
    """Lists the steps of some formulas. The inputs `first` are numbered first, whether they are read or not."""
    arguments: dict[str, dict[Argument, int]] = {"variable": {}, "param": {}, "context": {}}
    data: dict[Any, int] = {}
    steps: dict[Step, int] = {}
    places: dict[int, int] = {}
    for symbol in in_order([*first, *rows]):
        op, value = symbol._op, symbol._value
        numbers: tuple[float, ...] = ()
        if op in INPUTS:
            kind, op = op, "variable" if op in VARIABLES else op
            numbers = (arguments[op].setdefault((kind, value), len(arguments[op])),)
        elif op == "look_up":
            numbers = (data.setdefault(value[0], len(data)), value[1])
        elif op == "number":
            numbers = (value,)
        step = (op, tuple(places[id(operand)] for operand in symbol._operands), numbers)
        places[id(symbol)] = steps.setdefault(step, len(steps))
    listed = {op: list(own) for op, own in arguments.items()}
    return Trace(tuple(steps), tuple(places[id(row)] for row in rows), listed, list(data))


@functools.lru_cache(maxsize=4096)
def kernel(shape: Shape) -> _native.Kernel:
    """Derives and simplifies a formula, unless one of its shape has been."""
    role, steps, _, _ = shape
    if any(op == "number" and math.isnan(numbers[0]) for op, _, numbers in steps):
        raise InvalidInput(f"this {role} formula holds a NaN")
    try:
        if len(steps) > _MOST_OPERATIONS:
            raise TooLarge(f"it has {len(steps)} operations, and the limit is {_MOST_OPERATIONS}")
        return _native.Kernel(*shape)
    except TooLarge as error:
        raise TooLarge(f"this {role} formula is too large: {error}. Give it in several smaller parts") from None
