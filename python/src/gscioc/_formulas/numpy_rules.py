"""What NumPy's functions mean in the operations of the algebra. Nothing is differentiated or simplified here."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._errors import TracingError
from .symbols import CONDITIONS, FUNCTIONS, UFUNCS, Formula, Symbol, array, elementwise, number

#: A determinant by cofactors has a term for each permutation.
_LARGEST_MATRIX = 5


def as_number(symbol: Symbol) -> Symbol:
    """A condition counts as 0 or 1."""
    return Symbol("if", symbol, number(1), number(0)) if symbol._op in CONDITIONS else symbol


def _as_condition(symbol: Symbol) -> Symbol:
    return symbol if symbol._op in CONDITIONS else Symbol("not", Symbol("==", symbol, number(0)))


def call(op: str) -> Callable[..., Symbol]:
    """The rule for an operation of the algebra on numbers."""
    return lambda *operands: Symbol(op, *map(as_number, operands))


def _logic(op: str) -> Callable[..., Symbol]:
    return lambda *operands: Symbol(op, *map(_as_condition, operands))


def _where(condition: Symbol, yes: Symbol | float, no: Symbol | float) -> Symbol:
    branches = (as_number(branch) if isinstance(branch, Symbol) else number(branch) for branch in (yes, no))
    return Symbol("if", _as_condition(condition), *branches)


def _is(symbol: Symbol, value: float) -> bool:
    return symbol._op == "number" and symbol._value == value


# Zeros are dropped so that a sparse matrix times a vector reads only the variables that it depends on.
def _add(a: Symbol, b: Symbol) -> Symbol:
    if a._op in CONDITIONS and b._op in CONDITIONS:
        # NumPy's booleans add as "or", and Python's as numbers.
        raise TracingError("a sum of two conditions is ambiguous; write `a | b` for either, or `1 * a + b` to count")
    return as_number(b) if _is(a, 0) else as_number(a) if _is(b, 0) else call("+")(a, b)


def _multiply(a: Symbol, b: Symbol) -> Symbol:
    if _is(a, 0) or _is(b, 0):
        return number(0)
    return as_number(b) if _is(a, 1) else as_number(a) if _is(b, 1) else call("*")(a, b)


def _clip(x: Symbol, low: Symbol, high: Symbol) -> Symbol:
    # As for Rust's `clamp`, the slope at the limits is 1. As in NumPy, the upper one wins if they cross.
    raised = _where(x < low, low, x)
    return _where(high < raised, high, raised)


def _odd(function: Callable[[Symbol], Symbol]) -> Callable[[Symbol], Symbol]:
    return lambda x: _where(x < 0, -function(-x), function(x))


def _round_to_even(x: Symbol) -> Symbol:
    return _where(abs(x - np.trunc(x)) == 0.5, 2 * call("round")(x / 2), call("round")(x))


_SAME_NAME = "sqrt exp sin cos tan sinh cosh tanh floor ceil trunc hypot"
_RENAMED = {
    "negative": "neg",
    "subtract": "-",
    "divide": "/",
    "less": "<",
    "less_equal": "<=",
    "equal": "==",
    "expm1": "exp_m1",
    "log": "ln",
    "log1p": "ln_1p",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "arctan2": "atan2",
    "absolute": "abs",
    "fabs": "abs",
    "power": "powf",
    "float_power": "powf",
    "minimum": "min",
    "fmin": "min",
    "maximum": "max",
    "fmax": "max",
    "expit": "sigmoid",  # SciPy's
}

UFUNCS.update({name: call(name) for name in _SAME_NAME.split()})
UFUNCS.update({name: call(op) for name, op in _RENAMED.items()})
UFUNCS.update(
    add=_add,
    multiply=_multiply,
    clip=_clip,
    rint=_round_to_even,
    positive=lambda x: x,
    conjugate=lambda x: x,
    square=lambda x: x**2,
    reciprocal=lambda x: 1 / x,
    cbrt=_odd(lambda x: x ** (1 / 3)),
    exp2=lambda x: np.exp(math.log(2) * x),
    log2=lambda x: np.log(x) / math.log(2),
    log10=lambda x: np.log(x) / math.log(10),
    logaddexp=lambda a, b: b + call("softplus")(a - b),
    log_expit=lambda x: -call("softplus")(-x),
    arcsinh=_odd(lambda x: np.log1p(x + x**2 / (1 + np.sqrt(1 + x**2)))),
    arccosh=lambda x: np.log(x + np.sqrt(x**2 - 1)),
    arctanh=lambda x: (np.log1p(x) - np.log1p(-x)) / 2,
    deg2rad=lambda x: x * (math.pi / 180),
    radians=lambda x: x * (math.pi / 180),
    rad2deg=lambda x: x * (180 / math.pi),
    degrees=lambda x: x * (180 / math.pi),
    sign=lambda x: _where(x > 0, 1, _where(x < 0, -1, 0)),
    heaviside=lambda x, middle: _where(x > 0, 1, _where(x < 0, 0, middle)),
    copysign=lambda x, sign: abs(x) * call("signum")(sign),
    floor_divide=lambda a, b: np.floor(a / b),
    remainder=lambda a, b: a - b * np.floor(a / b),
    fmod=lambda a, b: a - b * np.trunc(a / b),
    greater=lambda a, b: b < a,
    greater_equal=lambda a, b: b <= a,
    not_equal=lambda a, b: ~(a == b),
    logical_xor=lambda a, b: (a | b) & ~(a & b),
    bitwise_xor=lambda a, b: (a | b) & ~(a & b),
    logical_and=_logic("and"),
    bitwise_and=_logic("and"),
    logical_or=_logic("or"),
    bitwise_or=_logic("or"),
    logical_not=_logic("not"),
    invert=_logic("not"),
)


def _implements(function: Callable[..., Any]) -> Callable[[Callable[..., Formula]], None]:
    return functools.partial(FUNCTIONS.__setitem__, function)


@_implements(np.where)
def _where_arrays(condition: Formula, x: Formula, y: Formula) -> Formula:
    return elementwise(_where, condition, x, y)


@_implements(np.select)
def _select(condlist: Formula, choicelist: Formula, default: Formula = 0) -> Formula:
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = elementwise(_where, condition, choice, default)
    return default


@_implements(np.round)
def _round(a: Formula, decimals: int = 0) -> Formula:
    return np.rint(a * 10.0**decimals) / 10.0**decimals


@_implements(np.interp)
def _interpolate(x: Formula, xp: Formula, fp: Formula, left: Formula = None, right: Formula = None) -> Formula:
    knots, values = array(xp), array(fp)
    result = values[0] if left is None else left
    for (start, end), (first, last) in zip(itertools.pairwise(knots), itertools.pairwise(values), strict=True):
        result = np.where(x < start, result, first + (last - first) / (end - start) * (x - start))
    return np.where(x <= knots[-1], result, values[-1] if right is None else right)


@_implements(np.polyval)
def _polynomial(p: Formula, x: Formula) -> Formula:
    return functools.reduce(lambda total, coefficient: total * x + coefficient, array(p), 0 * x)


@_implements(np.linspace)
def _evenly(start: Formula, stop: Formula, num: int = 50, endpoint: bool = True) -> Formula:
    return start + np.multiply.outer(np.linspace(0, 1, num, endpoint=endpoint), array(stop) - start)


@_implements(np.linalg.norm)
def _norm(x: Formula, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Formula:
    x = array(x)
    is_matrix = isinstance(axis, tuple) or (axis is None and x.ndim > 1)
    if ord is None or ord == ("fro" if is_matrix else 2):
        return np.sqrt(np.sum(x * x, axis=axis, keepdims=keepdims))
    if is_matrix or not ord > 0:
        raise TracingError(f"of symbols, `np.linalg.norm` has the Frobenius norm and vectors' norms, not `ord={ord}`")
    if ord == np.inf:
        return np.max(abs(x), axis=axis, keepdims=keepdims)
    return np.sum(abs(x) ** ord, axis=axis, keepdims=keepdims) ** (1 / ord)


def _square_matrix(a: Formula) -> Formula:
    matrix = array(a)
    if matrix.ndim != 2 or not 1 <= matrix.shape[0] == matrix.shape[1] <= _LARGEST_MATRIX:
        raise TracingError(
            f"of symbols, `np.linalg` takes one square matrix of up to {_LARGEST_MATRIX} rows, not {matrix.shape}"
        )
    return matrix


def _cofactor(matrix: Formula, row: int, column: int) -> Formula:
    minor = np.delete(np.delete(matrix, row, 0), column, 1)
    return (-1) ** (row + column) * (np.linalg.det(minor) if minor.size else number(1))


@_implements(np.linalg.det)
def _determinant(a: Formula) -> Formula:
    matrix = _square_matrix(a)
    return sum(entry * _cofactor(matrix, 0, column) for column, entry in enumerate(matrix[0]))


@_implements(np.linalg.inv)
def _inverse(a: Formula) -> Formula:
    matrix = _square_matrix(a)
    places = range(len(matrix))
    return array([[_cofactor(matrix, row, column) for row in places] for column in places]) / np.linalg.det(matrix)


@_implements(np.linalg.solve)
def _solve(a: Formula, b: Formula) -> Formula:
    return np.linalg.inv(array(a)) @ array(b)
