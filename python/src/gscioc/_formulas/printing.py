"""Steps as source code: in NumPy's notation, or in Rust's."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .kernels import Argument, Step, Trace, trace
from .symbols import CONDITIONS, Symbol

#: A step that is used once is written into its user, up to this many characters.
_WIDTH = 90

# The levels of precedence, lowest first.
_BRANCH, _OR, _AND, _COMPARISON, _SUM, _PRODUCT, _UNARY, _POWER, _ATOM = range(9)
_INFIX = {
    "+": _SUM,
    "-": _SUM,
    "*": _PRODUCT,
    "/": _PRODUCT,
    "<": _COMPARISON,
    "<=": _COMPARISON,
    "==": _COMPARISON,
}
_NUMPY_NAMES = {
    "ln": "log",
    "ln_1p": "log1p",
    "exp_m1": "expm1",
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
    "atan2": "arctan2",
    "min": "minimum",
    "max": "maximum",
    "if": "where",
}


class _Text(NamedTuple):
    text: str
    precedence: int

    def within(self, precedence: int) -> str:
        return self.text if self.precedence >= precedence else f"({self.text})"


class Printer:
    """Prints steps in NumPy's notation, given what their inputs and their data's quantities are called."""

    def __init__(self, inputs: Mapping[str, Sequence[str]], quantities: Sequence[Sequence[str]]) -> None:
        self.inputs, self.quantities = inputs, quantities

    def print(self, steps: Sequence[Step], roots: Sequence[int]) -> tuple[list[str], list[str]]:
        """The lines that name temporaries, and an expression for each root."""
        uses = Counter(roots)
        for place in reversed(range(len(steps))):
            uses.update(steps[place][1] if uses[place] else ())
        lines: list[str] = []
        texts: dict[int, _Text] = {}
        has_input: set[int] = set()
        for place, (op, operands, numbers) in enumerate(steps):
            if not uses[place]:
                continue
            if op in self.inputs or (op != "if" and has_input.intersection(operands)):
                has_input.add(place)
            own = [texts[operand] for operand in operands]
            text = self._expression(op, own, numbers, is_typed=not operands or operands[0] in has_input)
            is_free = not operands or (op == "neg" and own[0].precedence == _ATOM and "(" not in own[0].text)
            if not is_free and (uses[place] > 1 or len(text.text) > _WIDTH or text.precedence == _BRANCH):
                lines.append(self._assignment(f"t{len(lines)}", text.text, is_condition=op in CONDITIONS))
                text = _Text(f"t{len(lines) - 1}", _ATOM)
                has_input.add(place)
            texts[place] = text
        return lines, [texts[root].text for root in roots]

    def _expression(self, op: str, operands: list[_Text], numbers: Sequence[float], *, is_typed: bool) -> _Text:
        if op in self.inputs:
            return _Text(self.inputs[op][int(numbers[0])], _ATOM)
        if op == "number":
            sign = "-" if numbers[0] < 0 else ""
            return _Text(sign + self._literal(abs(numbers[0])), _UNARY if sign else _ATOM)
        if op == "neg":
            return _Text(f"-{operands[0].within(_POWER)}", _UNARY)
        if op in _INFIX:
            own = _INFIX[op]
            return _Text(f"{operands[0].within(own)} {op} {operands[1].within(own + 1)}", own)
        if op == "look_up":
            by = "".join(axis * int(count) for axis, count in zip("xy", numbers[2:], strict=False))
            quantity = self.quantities[int(numbers[0])][int(numbers[1])] + (f"_{by}" if by else "")
            return _Text(f"{quantity}({self._point(*(operand.text for operand in operands))})", _ATOM)
        return self._call(op, operands, is_typed=is_typed)

    def _call(self, op: str, operands: list[_Text], *, is_typed: bool) -> _Text:
        if op == "powf":
            return _Text(f"{operands[0].within(_ATOM)} ** {operands[1].within(_UNARY).removesuffix('.0')}", _POWER)
        if op == "not":
            return _Text(f"~{operands[0].within(_ATOM)}", _UNARY)
        if op in ("and", "or"):
            return _Text((" & " if op == "and" else " | ").join(own.within(_UNARY) for own in operands), _AND)
        return _Text(f"{_NUMPY_NAMES.get(op, op)}({', '.join(own.text for own in operands)})", _ATOM)

    def _assignment(self, name: str, text: str, *, is_condition: bool) -> str:
        return f"{name} = {text}"

    def _literal(self, size: float) -> str:
        return repr(size)

    def _point(self, x: str, y: str) -> str:
        return f"[{x}, {y}]"


class RustPrinter(Printer):
    """Prints steps in the reward language."""

    def _call(self, op: str, operands: list[_Text], *, is_typed: bool) -> _Text:
        first, rest = operands[0], [own.text for own in operands[1:]]
        if op == "if":
            return _Text(f"if {first.text} {{ {rest[0]} }} else {{ {rest[1]} }}", _BRANCH)
        if op == "not":
            return _Text(f"!{first.within(_ATOM)}", _UNARY)
        if op in ("and", "or"):
            return _Text((" && " if op == "and" else " || ").join(own.within(_COMPARISON) for own in operands), _OR)
        if op in ("sigmoid", "softplus"):
            return _Text(f"{op}({first.text})", _ATOM)
        if op == "powf" and rest[0].endswith(".0") and len(rest[0]) < 8 and rest[0][:-2].removeprefix("-").isdigit():
            op, rest = "powi", [rest[0][:-2]]
        # Rust finds no method on what is made of literals alone.
        if not is_typed:
            return _Text(f"f64::{op}({', '.join([first.text, *rest])})", _ATOM)
        return _Text(f"{first.within(_ATOM)}.{op}({', '.join(rest)})", _ATOM)

    def _assignment(self, name: str, text: str, *, is_condition: bool) -> str:
        return f"let {name}{'' if is_condition else ': f64'} = {text};"

    def _literal(self, size: float) -> str:
        return repr(size).replace("e+", "e") if math.isfinite(size) else "f64::INFINITY"

    def _point(self, x: str, y: str) -> str:
        return f"Vector2::new({x}, {y})"


def label(argument: Argument) -> str:
    """What a number of the game is called."""
    kind, own = argument
    return f"before({own})" if kind == "before" else str(own)


def printer_of(traced: Trace) -> Printer:
    """One that calls a trace's inputs by their names in the game."""
    inputs = {op: [label(argument) for argument in own] for op, own in traced.arguments.items()}
    names = (f"{type(data).__name__.lower()}{index}" for index, data in enumerate(traced.data))
    quantities = [[f"{name}.{own}" for own in data._QUANTITIES] for name, data in zip(names, traced.data, strict=True)]
    return Printer(inputs, quantities)


def text(symbol: Symbol) -> str:
    """A formula as it was written. Parts that are long or used twice come first, under names."""
    traced = trace([symbol])
    lines, roots = printer_of(traced).print(traced.steps, traced.rows)
    return "; ".join([*lines, *roots])
