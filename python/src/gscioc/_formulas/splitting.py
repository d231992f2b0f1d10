"""Cutting a large formula into parts, so that a sum over a crowd is one small kernel used many times."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from .kernels import Argument
from .symbols import VARIABLES, Symbol, in_order, number

#: A formula of up to this many states and actions stays whole, as a macro would have it. Deriving one takes some tens
#: of milliseconds, and its parts would share no work.
_WHOLE = 12
#: The algebra's limit.
_MOST_VARIABLES = 128


def terms(reward: Symbol) -> list[Symbol]:
    """Terms that add up to a reward. A large one has a term for each set of variables that its summands read."""
    symbols = in_order([reward])
    reads = _variables(symbols)
    if len(reads[id(reward)]) <= _WHOLE:
        return [reward]
    users = Counter(id(operand) for symbol in symbols for operand in symbol._operands)
    groups: dict[frozenset[Argument], Symbol] = {}
    stack = [(reward, number(1))]
    while stack:
        symbol, factor = stack.pop()
        # Opening a part that has several users would repeat it.
        match (symbol._op if users[id(symbol)] <= 1 else "shared", symbol._operands):
            case "+", (a, b):
                stack += [(b, factor), (a, factor)]
            case "-", (a, b):
                stack += [(b, -factor), (a, factor)]
            case "neg", (a,):
                stack.append((a, -factor))
            case "*", (a, b) if not reads[id(a)]:
                stack.append((b, factor * a))
            case "*", (a, b) if not reads[id(b)]:
                stack.append((a, factor * b))
            case "/", (a, b) if not reads[id(b)]:
                stack.append((a, factor / b))
            case _:
                groups[reads[id(symbol)]] = groups.get(reads[id(symbol)], number(0)) + factor * symbol
    return list(groups.values())


def blocks(states: Sequence[Symbol], rows: Sequence[Symbol]) -> list[list[int]]:
    """The rows of dynamics in groups. Large dynamics have one for each set of rows with variables of its own."""
    reads = _variables(in_order([*states, *rows]))
    groups: list[tuple[frozenset[Argument], list[int]]] = []
    for index, (state, row) in enumerate(zip(states, rows, strict=True)):
        own = reads[id(state)] | reads[id(row)]
        touched = [group for group in groups if group[0] & own]
        groups = [group for group in groups if not group[0] & own]
        members = sorted([index, *(member for _, others in touched for member in others)])
        groups.append((own.union(*(variables for variables, _ in touched)), members))
    if sum(len(variables) for variables, _ in groups) <= _WHOLE:
        return [list(range(len(rows)))]
    parts = []
    for variables, members in groups:
        parts += [members] if len(variables) <= _MOST_VARIABLES else [[member] for member in members]
    return parts


def _variables(symbols: list[Symbol]) -> dict[int, frozenset[Argument]]:
    """By the identity of each of some symbols, which are in order, the states and actions that it reads."""
    reads: dict[int, frozenset[Argument]] = {}
    for symbol in symbols:
        own = frozenset([(symbol._op, symbol._value)] if symbol._op in VARIABLES else [])
        reads[id(symbol)] = own.union(*(reads[id(operand)] for operand in symbol._operands))
    return reads
