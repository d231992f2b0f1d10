"""The functions that the reward language has and NumPy lacks. Each takes symbols or numbers."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .._errors import InvalidInput
from .numpy_rules import call
from .symbols import Formula, Symbol, array, elementwise, in_order, is_symbolic


def sigmoid(x: Formula) -> Formula:
    """The logistic function, `1 / (1 + exp(-x))`. It never overflows."""
    return elementwise(call("sigmoid"), x) if is_symbolic(x) else np.exp(-np.logaddexp(0.0, np.negative(x)))


def softplus(x: Formula) -> Formula:
    """`log(1 + exp(x))`, a smooth `max(x, 0)`. It never overflows."""
    return elementwise(call("softplus"), x) if is_symbolic(x) else np.logaddexp(0.0, x)


def hinge_squared(x: Formula) -> Formula:
    """`max(x, 0)²`, the cost of passing a limit by `x`. Its slope has no jump."""
    return np.maximum(_as_array(x), 0.0) ** 2


def wrap_angle(angle: Formula) -> Formula:
    """The same direction as `angle`, from -π to π."""
    angle = _as_array(angle)
    turns = angle / math.tau
    return angle - math.tau * (elementwise(call("round"), turns) if is_symbolic(turns) else np.round(turns))


def rk4(rate: Callable[[Formula], Formula], state: Formula, dt: Formula) -> Formula:
    """One step of the classical Runge-Kutta method: `state` after `dt`, where `rate` gives its derivative in time.

    >>> game.move(x, gscioc.rk4(lambda x: [x[1], torque - np.sin(x[0])], x, 0.1))
    """
    state = _as_array(state)

    def slope(at: Formula) -> Formula:
        found = _as_array(rate(at))
        if np.shape(found) != np.shape(state) and not np.size(found) == np.size(state) == 1:
            raise InvalidInput(f"`rk4` has a state of the shape {np.shape(state)}, but a rate of {np.shape(found)}")
        return found

    k1 = slope(state)
    k2 = slope(state + 0.5 * dt * k1)
    k3 = slope(state + 0.5 * dt * k2)
    k4 = slope(state + dt * k3)
    return state + dt / 6 * (k1 + k4 + 2 * (k2 + k3))


def before(formula: Formula) -> Formula:
    """A formula of the states before the step. Without this, rewards and constraints see them after it.

    >>> player.reward(-np.sum((at - gscioc.before(at)) ** 2))
    """

    def shift(root: Symbol) -> Symbol:
        shifted: dict[int, Symbol] = {}
        for symbol in in_order([root]):
            op = "before" if symbol._op == "state" else symbol._op
            operands = (shifted[id(operand)] for operand in symbol._operands)
            shifted[id(symbol)] = Symbol(op, *operands, value=symbol._value)
        return shifted[id(root)]

    return elementwise(shift, formula)


def _as_array(items: Formula) -> Formula:
    return (array(items) if is_symbolic(items) else np.asarray(items, dtype=float))[()]
