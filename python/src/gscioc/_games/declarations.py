"""What has been declared of a game, as plain data: that is what pickles, and what the native builder is told."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._checks import floats, real, whole
from .._errors import InvalidInput, caller
from .._formulas import splitting
from .._formulas.kernels import kernel, trace
from .._formulas.numpy_rules import as_number
from .._formulas.symbols import CONDITIONS, Formula, Symbol, as_symbols, inputs, is_symbolic
from .layout import NOUNS, Layout, declared, locate

#: Whether only the last step counts, and the range of those that do, which may have no end.
Steps: TypeAlias = tuple[bool, tuple[int, int | None] | None]
#: The size of an array, its shape, or `None` for one number.
Size: TypeAlias = int | tuple[int, ...] | None

#: The runtime's limit on states and on actions, checked here so that no more symbols than that are made.
_MOST_VARIABLES = 512
#: Of one weight or context. More data belongs in a lane or a field.
_MOST_NUMBERS = 100_000
#: The builder's methods whose first argument is a formula.
_WITH_FORMULA = ("dynamics", "reward", "constraint")


@dataclass
class Declarations:
    """Each record names a method of the native builder, and has its arguments."""

    records: list[tuple[Any, ...]] = field(default_factory=list)
    layout: Layout = field(default_factory=lambda: {kind: {} for kind in ("state", "action", "param", "context")})
    players: list[str] = field(default_factory=list)
    #: The indices of the states that have dynamics.
    moved: set[int] = field(default_factory=set)

    def copy(self) -> Declarations:
        """One that later declarations leave as it is."""
        layout = {kind: dict(arrays) for kind, arrays in self.layout.items()}
        return Declarations(list(self.records), layout, list(self.players), set(self.moved))

    def build(self) -> _native.Game:
        """Checks the whole, and makes the game."""
        for name, (first, shape) in self.layout["state"].items():
            if not self.moved.issuperset(range(first, first + math.prod(shape))):
                raise InvalidInput(
                    f"nothing moves {'all of ' * (first in self.moved)}the state `{name}`; give its next value with "
                    "`game.move`, or declare it with `game.constant_state`"
                )
        builder = _native.Builder()
        for method, *arguments in self.records:
            if method in _WITH_FORMULA:
                shape, name, numbers, data = arguments[0]
                arguments[0] = (kernel(shape), name, numbers, [geometry._native for geometry in data])
            getattr(builder, method)(*arguments)
        return builder.build()

    def values(self, kind: str, name: str, value: ArrayLike, *options: bool) -> Formula:
        """Declares weights or contexts."""
        numbers = floats(f"the value of `{name}`", value)
        if not np.isfinite(numbers).all():
            raise InvalidInput(f"the value of `{name}` must be finite, not {value!r:.60}")
        symbols = self._array(kind, name, numbers.shape, _MOST_NUMBERS, *options)
        self.records.append((kind, name, numbers.ravel().tolist(), *options))
        return symbols

    def variables(self, kind: str, name: str, size: Size, *player: int) -> Formula:
        """Declares states, or a player's actions."""
        lengths = () if size is None else size if isinstance(size, (tuple, list)) else (size,)
        shape = tuple(whole(f"the size of `{name}`", length, least=1) for length in lengths)
        symbols = self._array(kind, name, shape, _MOST_VARIABLES)
        self.records.append((kind, *player, name, math.prod(shape)))
        return symbols

    def player(self, name: str) -> int:
        """Declares a player, and returns its index."""
        if check_name(name) in self.players:
            raise InvalidInput(f"two players are named `{name}`")
        self.players.append(name)
        self.records.append(("player", name))
        return len(self.players) - 1

    def move(self, states: Formula, after: Formula) -> None:
        """Declares dynamics."""
        now, rows = as_symbols(states), as_symbols(after)
        indices = [locate(self.layout, state)[1] for state in declared("`move`", now, ["state"])]
        if now.shape != rows.shape and not now.size == rows.size == 1:
            raise InvalidInput(f"`move` is given states of the shape {now.shape}, but next values of {rows.shape}")
        for state, index in zip(now.flat, indices, strict=True):
            if index in self.moved or indices.count(index) > 1:
                raise InvalidInput(f"the state `{state}` is moved twice")
        moved, values = list(now.flat), [as_number(row) for row in rows.flat]
        records = []
        for block in splitting.blocks(moved, values) if indices else []:
            call = self._call("dynamics", [values[row] for row in block], None, [moved[row] for row in block])
            records.append(("dynamics", call, len(block)))
        self.records += records
        self.moved.update(indices)

    def reward(self, player: int, formula: Formula, name: str | None, steps: Steps) -> None:
        """Adds to a player's reward."""
        symbols = as_symbols(formula)
        if symbols.size != 1:
            raise InvalidInput(
                f"a reward is one number, but this has the shape {symbols.shape}; add it up with `np.sum`"
            )
        terms = splitting.terms(as_number(symbols.item()))
        self.records += [("reward", self._call("reward", [term], name), player, steps) for term in terms]

    def constrain(
        self, holders: list[int], slacks: Formula, name: str | None, margin: float | None, steps: Steps
    ) -> None:
        """Declares a constraint for each of some slacks or inequalities. With no holders, all players hold them."""
        symbols, records = as_symbols(slacks).ravel(), []
        for position, symbol in enumerate(symbols):
            call = self._call("constraint", [_slack(symbol)], name)
            text = str(symbol) if symbol._op in CONDITIONS else f"{symbol} > 0"
            own = text if name is None and len(text) <= 60 else call[1] + f"[{position}]" * (len(symbols) > 1)
            records.append(("constraint", call, holders, own, _margin(margin), steps))
        self.records += records

    def bound(self, variables: Formula, low: Formula, high: Formula, margin: float | None, steps: Steps) -> None:
        """Declares bounds."""
        symbols = as_symbols(variables)
        numbers = [locate(self.layout, own) for own in declared("`bound`", symbols, ["state", "action"])]
        if is_symbolic([low, high]):
            raise InvalidInput("bounds are numbers; for a limit that is a formula, write `player.constrain(x < limit)`")
        if high is None and isinstance(low, tuple) and len(low) == 2:
            raise InvalidInput(
                "the two bounds are two arguments, as in `bound(u, -1, 1)`; a list is lower bounds alone"
            )
        limits = (-np.inf if low is None else low, np.inf if high is None else high)
        lows, highs = (broadcast("a bound", floats("a bound", limit), symbols.shape) for limit in limits)
        self.records += [("bound", *own, _margin(margin), steps) for own in zip(numbers, lows, highs, strict=True)]

    def noise(self, states: Formula, deviation: Formula, covariance: ArrayLike | None) -> None:
        """Declares process noise."""
        symbols = as_symbols(states)
        indices = [locate(self.layout, state)[1] for state in declared("`noise`", symbols, ["state"])]
        if (deviation is None) == (covariance is None):
            raise InvalidInput("`noise` takes a deviation or a covariance, and not both")
        if covariance is not None:
            matrix = floats("the covariance", covariance, (len(indices), len(indices)))
            self.records.append(("correlated_noise", indices, matrix.ravel().tolist()))
            return
        deviations = broadcast("the deviation", as_symbols(deviation), symbols.shape)
        sizes = [self.factor("a deviation", own, ["param"]) for own in deviations]
        self.records += [("noise", *own) for own in zip(indices, sizes, strict=True)]

    def factor(self, what: str, factor: Formula, kinds: Sequence[str]) -> float | tuple[str, int]:
        """One constant, or one number of the game."""
        symbols = as_symbols(factor)
        if symbols.size != 1:
            raise InvalidInput(f"{what} is one number, but this has the shape {symbols.shape}")
        if symbols.item()._op == "number":
            return float(symbols.item()._value)
        return locate(self.layout, declared(what, symbols, kinds)[0])

    def _array(self, kind: str, name: str, shape: tuple[int, ...], most: int, is_positive: bool = False) -> Formula:
        arrays = self.layout[kind]
        if check_name(name) in arrays:
            raise InvalidInput(f"two {NOUNS[kind]}s are named `{name}`")
        whole(f"the size of `{name}`", math.prod(shape), least=1, most=most)
        arrays[name] = (sum(math.prod(own) for _, own in arrays.values()), shape)
        return inputs(kind, name, shape, is_positive)

    def _call(self, role: str, rows: list[Symbol], name: str | None, first: Sequence[Symbol] = ()) -> tuple[Any, ...]:
        """A formula's shape, its name in messages, the numbers that it reads, and its data."""
        traced = trace(rows, first)
        numbers = [locate(self.layout, argument) for own in traced.arguments.values() for argument in own]
        shape = traced.shape(role)
        kernel(shape)  # Now, so that a fault is reported at the line that has it.
        return shape, f"{role} at {_source_line()}" if name is None else check_name(name), numbers, traced.data


def check_name(name: str) -> str:
    """A name that is text, and not empty."""
    if not isinstance(name, str) or not name:
        raise InvalidInput(f"a name must be a string that is not empty, not {name!r:.60}")
    return name


def broadcast(what: str, values: np.ndarray[Any, Any], shape: tuple[int, ...]) -> list[Any]:
    """Values broadcast to a shape, as a flat list."""
    try:
        return list(np.broadcast_to(values.reshape(()) if values.size == 1 else values, shape).ravel().tolist())
    except ValueError:
        raise InvalidInput(f"{what} has the shape {values.shape}, which does not fit {shape}") from None


def steps_of(at_end: bool, during: range | slice | None) -> Steps:
    """The steps at which a reward is paid or a constraint holds."""
    if during is None:
        return bool(at_end), None
    if not isinstance(during, (range, slice)) or during.step not in (1, None):
        raise InvalidInput(f"`during` is a range such as `range(3, 8)` or `slice(10, None)`, not {during!r:.60}")
    end = None if during.stop is None else whole("the end of `during`", during.stop)
    return bool(at_end), (whole("the start of `during`", during.start or 0), end)


def _margin(margin: float | None) -> float | None:
    return None if margin is None else real("the margin", margin)


def _slack(symbol: Symbol) -> Symbol:
    if symbol._op in ("<", "<="):
        return Symbol("-", *reversed(symbol._operands))
    if symbol._op in CONDITIONS or symbol._op == "number":
        raise InvalidInput(f"a constraint is one inequality, or a slack that must stay positive, not `{symbol!s:.60}`")
    return symbol


def _source_line() -> str:
    """The file and the line of the user's code that called the package."""
    frame, _ = caller()
    return f"{os.path.basename(frame.f_code.co_filename)}:{frame.f_lineno}"
