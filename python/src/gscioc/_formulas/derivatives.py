"""What the algebra makes of one formula, to read, to evaluate, or to take to Rust."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Floats, floats
from .._errors import InvalidInput
from .kernels import Argument, kernel, trace
from .numpy_rules import as_number
from .printing import RustPrinter, label, printer_of
from .symbols import INPUTS, VARIABLES, Formula, as_symbols

_ATTRIBUTES = {
    "state": "#[state] ",
    "before": "#[state] ",
    "action": "#[action] ",
    "param": "#[param] ",
    "context": "",
}
#: Rust's keywords, and the names that a printed reward uses.
_RESERVED = re.compile(
    r"abstract|as|async|await|become|box|break|const|continue|crate|do|dyn|else|enum|extern|false|final|fn|for|gen|if"
    r"|impl|in|let|loop|macro|match|mod|move|mut|override|priv|pub|ref|return|self|static|struct|super|trait|true|try"
    r"|type|typeof|unsafe|unsized|use|virtual|where|while|yield|f64|sigmoid|softplus|t\d+"
)


class Derivatives:
    """A formula's exact derivatives by its states and actions, as the algebra has simplified them.

    One number has a gradient and a Hessian, and an array has a Jacobian. `print` shows the program that computes them.

    >>> derivatives = gscioc.Derivatives(-fear * np.exp(-np.sum((me - other) ** 2)))
    >>> print(derivatives)
    >>> print(derivatives.to_rust("personal_space"))
    """

    def __init__(self, formula: Formula) -> None:
        symbols = as_symbols(formula)
        self._formula, self._is_scalar = symbols, symbols.size == 1
        self._trace = trace([as_number(symbol) for symbol in symbols.flat])
        if not self._trace.rows:
            raise InvalidInput("the formula is an empty array")
        self._kernel = kernel(self._trace.shape("reward" if self._is_scalar else "dynamics"))
        read = [argument for own in self._trace.arguments.values() for argument in own]
        read.sort(key=lambda argument: INPUTS.index(argument[0]))
        self._arrays = list(dict.fromkeys((kind, own._replace(position=0)) for kind, own in read))
        self._variables = [
            (kind, first._replace(position=position))
            for kind, first in self._arrays
            for position in range(math.prod(first.shape) if kind in VARIABLES else 0)
        ]

    @property
    def variables(self) -> list[str]:
        """The name of each number of the states and actions that it reads any of, in the order of the gradient."""
        return [label(variable) for variable in self._variables]

    @property
    def operations(self) -> int:
        """How many operations the value and the derivatives take together."""
        return self._kernel.operations()

    def evaluate(self, values: Mapping[str, ArrayLike]) -> tuple[Floats, ...]:
        """The value, the gradient and the Hessian, or of an array the value and the Jacobian.

        `values` has each state, action, weight and context by name. A state before the step is "before(name)".
        """

        def value(argument: Argument) -> float:
            kind, own = argument
            name = f"before({own.name})" if kind == "before" else own.name
            if name not in values:
                raise InvalidInput(f"the formula reads `{name}`, which is given no value")
            return float(floats(f"`{name}`", values[name], own.shape).flat[own.position])

        variables, params, contexts = ([value(one) for one in own] for own in self._trace.arguments.values())
        found = self._kernel.evaluate(variables + contexts, params, [data._native for data in self._trace.data])
        size, shape = len(self._variables), self._formula.shape
        parts = [np.zeros((self._formula.size, *[size] * order)) for order in range(3 if self._is_scalar else 2)]
        for (row, *by), number in zip(self._entries(), found, strict=True):
            parts[len(by)][(row, *by)] = parts[len(by)][(row, *reversed(by))] = number
        return tuple(part.reshape(shape + part.shape[1:])[()] for part in parts)

    def to_rust(self, name: str = "reward") -> str:
        """The formula as a `#[reward]` function, with an argument for each array that it reads."""
        if not self._is_scalar:
            raise InvalidInput(f"a reward is one number, but this formula has the shape {self._formula.shape}")
        taken: set[str] = set()
        function = _identifier(name, taken)
        names, arguments = {}, []
        for kind, (declared, shape, _, is_positive) in self._arrays:
            own = names[kind, declared] = _identifier(f"{declared}_before" if kind == "before" else declared, taken)
            size, attribute = math.prod(shape), "#[param(positive)] " if is_positive else _ATTRIBUTES[kind]
            arguments.append(f"{attribute}{own}: {'f64' if size == 1 else f'SVector<f64, {size}>'}")
        quantities = []
        for data in self._trace.data:
            own = _identifier(type(data).__name__, taken)
            arguments.append(f"{own}: &{type(data).__name__}")
            quantities.append([f"{own}.{quantity}" for quantity in data._QUANTITIES])
        inputs = {
            op: [str(own._replace(name=names[kind, own.name])) for kind, own in read]
            for op, read in self._trace.arguments.items()
        }
        lines, roots = RustPrinter(inputs, quantities).print(self._trace.steps, self._trace.rows)
        signature = ", ".join(arguments)
        if len(signature) > 80:
            signature = "\n" + "".join(f"    {argument},\n" for argument in arguments)
        body = "".join(f"    {line}\n" for line in [*lines, *roots])
        return f"#[reward]\nfn {function}({signature}) -> f64 {{\n{body}}}\n"

    def _entries(self) -> list[list[int]]:
        """The row of each entry, followed by the places among `variables` of those that it is differentiated by."""
        places = [self._variables.index(variable) for variable in self._trace.arguments["variable"]]
        return [[row, *sorted(places[variable] for variable in by)] for row, *by in self._kernel.entries()]

    def __str__(self) -> str:
        lines, texts = printer_of(self._trace).print(*self._kernel.program())
        names = self.variables
        entries = sorted(zip(self._entries(), texts, strict=True), key=lambda entry: (len(entry[0]), entry[0]))
        for (row, *by), text in entries:
            part = ("value", "gradient" if self._is_scalar else "jacobian", "hessian")[len(by)]
            indices = [str(row)] * (not self._is_scalar) + [names[variable] for variable in by]
            lines.append(f"{part}[{', '.join(indices)}] = {text}" if indices else f"{part} = {text}")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Derivatives by {', '.join(self.variables) or 'nothing'}: {self.operations} operations>"

    def __reduce__(self) -> tuple[type[Derivatives], tuple[Formula]]:
        return Derivatives, (self._formula.tolist(),)


def _identifier(name: str, taken: set[str]) -> str:
    """A name that Rust takes, whatever the text, and that is not taken yet."""
    identifier = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")
    if not identifier[:1].isalpha():
        identifier = f"x{identifier}"
    while identifier in taken or _RESERVED.fullmatch(identifier):
        identifier += "_"
    taken.add(identifier)
    return identifier
