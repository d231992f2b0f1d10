"""Symbols, which record what NumPy does to them. `numpy_rules` says what each of its functions records."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, NamedTuple, NoReturn, TypeAlias

import numpy as np

from .._errors import TracingError

#: A number, a symbol, or an array or a list of those.
Formula: TypeAlias = Any

VARIABLES = ("state", "before", "action")
INPUTS = (*VARIABLES, "param", "context")
CONDITIONS = ("<", "<=", "==", "not", "and", "or")

#: By the ufunc's name, what it makes of single symbols.
UFUNCS: dict[str, Callable[..., Symbol]] = {}
#: NumPy's functions whose own code would need the symbols' values.
FUNCTIONS: dict[Callable[..., Any], Callable[..., Formula]] = {}

_IDENTITIES = {"add": 0.0, "multiply": 1.0}
#: What NumPy's scalars have as its arrays do.
_AS_AN_ARRAY = ("T", "astype", "copy", "item", "max", "mean", "min", "ravel", "reshape", "squeeze", "sum")
_PRODUCTS = ("matmul", "vecdot", "matvec", "vecmat")


class Input(NamedTuple):
    """One number of a declared array."""

    name: str
    shape: tuple[int, ...]
    position: int
    #: Of a weight.
    is_positive: bool = False

    def __str__(self) -> str:
        return self.name if math.prod(self.shape) == 1 else f"{self.name}[{self.position}]"


def _refuse_truth(_: object) -> NoReturn:
    raise TracingError(
        "a symbol has no value yet, so it is neither true nor false. If you gave NumPy a list or an `np.array` of "
        "symbols, write `gscioc.array([...])` for it. In place of Python's `if`, `and`, `or`, `min` and `max`, write "
        "`np.where(condition, a, b)`, `&`, `|`, `np.minimum` and `np.maximum`"
    )


def _refuse_value(*_: object) -> NoReturn:
    raise TracingError(
        "a symbol has no value yet, so it cannot become a float or an index. Write `np.exp(x)` for `math.exp(x)`, "
        "and likewise for other functions. To fill an array with symbols, start from `gscioc.array(np.zeros(n))`"
    )


def _operator(ufunc: np.ufunc, *, is_reflected: bool = False) -> Callable[[Symbol, Formula], Formula]:
    def apply(symbol: Symbol, other: Formula) -> Formula:
        operands = (other, symbol) if is_reflected else (symbol, other)
        if isinstance(other, (Symbol, Real)):
            return UFUNCS[ufunc.__name__](*map(as_symbol, operands))
        return ufunc(*operands) if isinstance(other, (np.ndarray, np.bool_, list, tuple)) else NotImplemented

    return apply


class Symbol:
    """One number of a game, or a formula of such numbers. Arithmetic and NumPy's functions make new ones."""

    __slots__ = ("_op", "_operands", "_value")

    shape: tuple[int, ...] = ()
    ndim = 0
    size = 1

    def __init__(self, op: str, *operands: Symbol, value: Any = None) -> None:
        self._op, self._operands, self._value = op, operands, value

    __add__, __radd__ = _operator(np.add), _operator(np.add, is_reflected=True)
    __sub__, __rsub__ = _operator(np.subtract), _operator(np.subtract, is_reflected=True)
    __mul__, __rmul__ = _operator(np.multiply), _operator(np.multiply, is_reflected=True)
    __truediv__, __rtruediv__ = _operator(np.divide), _operator(np.divide, is_reflected=True)
    __floordiv__, __rfloordiv__ = _operator(np.floor_divide), _operator(np.floor_divide, is_reflected=True)
    __mod__, __rmod__ = _operator(np.remainder), _operator(np.remainder, is_reflected=True)
    __pow__, __rpow__ = _operator(np.power), _operator(np.power, is_reflected=True)
    __and__ = __rand__ = _operator(np.logical_and)
    __or__ = __ror__ = _operator(np.logical_or)
    __xor__ = __rxor__ = _operator(np.logical_xor)
    __lt__, __le__ = _operator(np.less), _operator(np.less_equal)
    __gt__, __ge__ = _operator(np.greater), _operator(np.greater_equal)
    __eq__: Any = _operator(np.equal)
    __ne__: Any = _operator(np.not_equal)
    __hash__ = object.__hash__
    __bool__ = _refuse_truth
    __float__ = __int__ = __index__ = __complex__ = __trunc__ = __round__ = _refuse_value

    def __neg__(self) -> Symbol:
        return UFUNCS["negative"](self)

    def __pos__(self) -> Symbol:
        return self

    def __abs__(self) -> Symbol:
        return UFUNCS["absolute"](self)

    def __invert__(self) -> Symbol:
        return UFUNCS["logical_not"](self)

    def __getattr__(self, name: str) -> Any:
        if name in _AS_AN_ARRAY:
            return _wrap(getattr(array(self), name))
        if name not in UFUNCS:
            raise AttributeError(f"a symbol has no attribute {name!r}")
        # On a plain array of objects, a ufunc calls each object's method of its own name.
        return lambda *others: UFUNCS[name](self, *map(as_symbol, others))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Formula, **options: Any) -> Formula:
        return _apply_ufunc(ufunc, method, inputs, options)

    def __array_function__(
        self, function: Callable[..., Any], _: object, args: Iterable[Any], kwargs: Mapping[str, Any]
    ) -> Formula:
        return _apply_function(function, args, kwargs)

    def __repr__(self) -> str:
        from .printing import text  # It imports this module.

        return text(self)

    def __reduce__(self) -> tuple[Any, ...]:
        # As a list, since a long sum is nested too deep for pickle.
        symbols = in_order([self])
        places = {id(symbol): place for place, symbol in enumerate(symbols)}
        steps = [(symbol._op, [places[id(own)] for own in symbol._operands], symbol._value) for symbol in symbols]
        plain = [(op, operands, tuple(value) if op in INPUTS else value) for op, operands, value in steps]
        return Symbol._from_steps, (plain,)

    @classmethod
    def _from_steps(cls, steps: list[tuple[str, list[int], Any]]) -> Symbol:
        symbols: list[Symbol] = []
        for op, operands, value in steps:
            own = (symbols[place] for place in operands)
            symbols.append(cls(op, *own, value=Input(*value) if op in INPUTS else value))
        return symbols[-1]


class SymbolArray(np.ndarray[Any, np.dtype[Any]]):
    """A NumPy array of symbols. `gscioc.array` makes one."""

    __bool__ = _refuse_truth
    __float__ = __int__ = _refuse_value

    def __getitem__(self, key: Any) -> Any:
        return super().__getitem__(_as_index(key))

    def __setitem__(self, key: Any, value: Any) -> None:
        super().__setitem__(_as_index(key), value)

    def astype(self, dtype: Any, *_: Any, **__: Any) -> Any:
        """As floats, conditions are 0 and 1, and other symbols stay as they are."""
        return self * 1 if np.dtype(dtype).kind in "fO" else _refuse_value()

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Formula, **options: Any) -> Formula:
        return _apply_ufunc(ufunc, method, inputs, options)

    def __array_function__(
        self, function: Callable[..., Any], _: object, args: Iterable[Any], kwargs: Mapping[str, Any]
    ) -> Formula:
        return _apply_function(function, args, kwargs)

    def __repr__(self) -> str:
        return np.array2string(self.view(np.ndarray), separator=", ")

    __str__ = __repr__


def array(items: Formula) -> SymbolArray:
    """Makes an array of symbols from nested lists or arrays of symbols and numbers.

    It is to symbols what `np.array` is to numbers. That works on symbols too, but what it returns cannot be compared,
    as `np.maximum` and `np.clip` must.

    >>> gscioc.array([x, 3.0])
    """
    return as_symbols(items).view(SymbolArray)


def number(value: float) -> Symbol:
    """A literal."""
    return Symbol("number", value=float(value))


def as_symbol(item: Formula) -> Symbol:
    """A symbol or a number as a symbol."""
    if isinstance(item, Symbol):
        return item
    if isinstance(item, (Real, np.bool_)):
        return number(float(item))
    if isinstance(item, np.ndarray) and item.ndim == 0:
        return as_symbol(item.item())
    if isinstance(item, (np.ndarray, list, tuple)):
        raise TracingError("the items of an array differ in shape; join them with `np.hstack`")
    raise TracingError(f"a formula holds symbols and real numbers, but this is {item!r}")


def as_symbols(items: Formula) -> np.ndarray[Any, np.dtype[Any]]:
    """A new plain array in which every item is a symbol."""
    symbols = np.array(items, dtype=object)
    for place, item in np.ndenumerate(symbols):
        symbols[place] = as_symbol(item)
    return symbols


def is_symbolic(items: Formula) -> bool:
    """Whether a symbol, an array or nested lists hold any symbol."""
    if isinstance(items, np.ndarray):
        return items.dtype == object and any(map(is_symbolic, items.flat))
    return any(map(is_symbolic, items)) if isinstance(items, (list, tuple)) else isinstance(items, Symbol)


def inputs(kind: str, name: str, shape: tuple[int, ...], is_positive: bool = False) -> Formula:
    """The symbols of a declared array, or the one symbol of a scalar."""
    symbols = [Symbol(kind, value=Input(name, shape, place, is_positive)) for place in range(math.prod(shape))]
    declared = array(symbols).reshape(shape)
    declared.flags.writeable = False
    return declared if shape else symbols[0]


def in_order(roots: Iterable[Symbol]) -> list[Symbol]:
    """Every symbol that some are made of, once each, with operands before their users."""
    ordered, seen = [], set()
    stack = [(root, False) for root in roots][::-1]
    while stack:
        symbol, is_ready = stack.pop()
        if is_ready:
            ordered.append(symbol)
        elif id(symbol) not in seen:
            seen.add(id(symbol))
            stack.append((symbol, True))
            stack.extend((operand, False) for operand in reversed(symbol._operands))
    return ordered


def elementwise(rule: Callable[..., Symbol], *operands: Formula) -> Formula:
    """Applies a rule for single symbols to arrays, which are broadcast."""
    return _wrap(np.frompyfunc(rule, len(operands), 1)(*map(as_symbols, operands)))


def _as_index(key: Any) -> Any:
    if is_symbolic(key):
        raise TracingError("symbols have no values yet, so they cannot pick items; write `np.where(condition, a, b)`")
    return key


def _wrap(result: Any) -> Any:
    """Gives NumPy's plain arrays of objects their class back."""
    if isinstance(result, (list, tuple)):
        return type(result)(map(_wrap, result))
    if isinstance(result, np.ndarray) and result.dtype == object:
        return result.view(SymbolArray) if result.ndim else result.item()
    return result


@functools.cache
def _on_objects(name: str, count: int) -> np.ufunc:
    def rule(*operands: Formula) -> Symbol:
        return UFUNCS[name](*map(as_symbol, operands))

    return np.frompyfunc(rule, count, 1, identity=_IDENTITIES.get(name))


def _apply_ufunc(ufunc: np.ufunc, method: str, operands: Iterable[Formula], options: dict[str, Any]) -> Formula:
    name = ufunc.__name__
    if (name not in UFUNCS and name not in _PRODUCTS) or method in ("at", "reduceat"):
        called = name if method == "__call__" else f"{name}.{method}"
        raise TracingError(f"`{called}` cannot be applied to symbols; write it with other functions of NumPy")
    if options.pop("where", True) is not True:
        raise TracingError(f"`{name}` takes no `where` on symbols; write `np.where(condition, a, b)`")
    (out,) = options.pop("out", (None,))
    shaping = {key: options[key] for key in ("axis", "axes", "keepdims", "initial") if key in options}
    operation = ufunc if name in _PRODUCTS else _on_objects(name, ufunc.nin)
    if name == "add" and method in ("reduce", "accumulate"):
        operands = [array(operand) * 1 for operand in operands]  # A sum counts conditions.
    result = getattr(operation, method)(*map(as_symbols, operands), **shaping)
    if out is None:
        return _wrap(result)
    if out.dtype != object or not out.flags.writeable:
        whose = "the game's own" if out.dtype == object else "one of floats"
        raise TracingError(f"this array is {whose}, so symbols cannot be written to it; write `a = a + b` for `a += b`")
    out[...] = result
    return _wrap(out)


def _apply_function(function: Callable[..., Any], args: Iterable[Any], kwargs: Mapping[str, Any]) -> Formula:
    if function in FUNCTIONS:
        return FUNCTIONS[function](*args, **kwargs)
    if "where" in kwargs:
        raise TracingError(f"`{function.__name__}` takes no `where` on symbols; write `np.where(condition, a, b)`")
    # NumPy's own code serves wherever it only moves items about and calls ufuncs.
    lifted = tuple(array(item) if isinstance(item, Symbol) else item for item in args)
    try:
        return _wrap(np.empty(0).__array_function__(function, (np.ndarray,), lifted, kwargs))
    except (TypeError, AttributeError) as error:
        called = f"{function.__module__}.{function.__name__}".replace("numpy", "np")
        raise TracingError(f"`{called}` cannot be applied to these symbols; write it with other functions") from error
