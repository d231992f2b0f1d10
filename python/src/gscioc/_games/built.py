"""A game once it is built, which never changes."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._checks import floats, one_of
from .._errors import InvalidInput
from .._formulas.symbols import Formula, as_symbols
from .declarations import Declarations
from .layout import by_name, declared, locate, number_names

#: Of the plain data that a game pickles as.
_VERSION = 1


class Built:
    """The native game, with the declarations and the changes that make it again."""

    def __init__(
        self,
        declarations: Declarations,
        changes: Sequence[tuple[Any, ...]] = (),
        shapes: Mapping[str, tuple[int, ...]] | None = None,
    ) -> None:
        self.declarations, self.layout = declarations, declarations.layout
        #: Each names a method of the native game, and has its arguments.
        self.changes = tuple(changes)
        #: Of the weights, those of a sensor and a prior too.
        self.shapes = dict(shapes or {name: shape for name, (_, shape) in self.layout["param"].items()})

    @functools.cached_property
    def native(self) -> _native.Game:
        """It is made when first needed, so that a pickled result opens at once."""
        native = self.declarations.build()
        for method, *arguments in self.changes:
            native = getattr(native, method)(*arguments)
        return native

    @functools.cached_property
    def state_size(self) -> int:
        """How many numbers the joint state has."""
        return len(self.native.state_names())

    @functools.cached_property
    def action_size(self) -> int:
        """How many numbers the joint action has."""
        return len(self.native.action_names())

    @property
    def is_observed(self) -> bool:
        """Whether it has a sensor."""
        return self.seen_size > 0

    @property
    def seen_size(self) -> int:
        """How many numbers its sensor sees."""
        return sum(len(reading) for change in self.changes if change[0] == "observed" for reading in change[1])

    def changed(self, method: str, *arguments: Any, shapes: Mapping[str, tuple[int, ...]] | None = None) -> Built:
        """The game that a method of the native one makes of this."""
        native = getattr(self.native, method)(*arguments)
        # A loop that changes the weights must not grow the list.
        is_replaced = method == "with_weights" and self.changes and self.changes[-1][0] == method
        earlier = self.changes[:-1] if is_replaced else self.changes
        built = Built(self.declarations, [*earlier, (method, *arguments)], {**self.shapes, **(shapes or {})})
        built.native = native
        return built

    def with_weights(self, weights: Mapping[str, ArrayLike]) -> Built:
        """The same game with some weights changed. A name is that of an array, or of one number such as `goal[1]`."""
        numbers = dict(zip(self.native.weight_names(), self.native.weights(), strict=True))
        for name, value in weights.items():
            shape = () if name in numbers else self.shapes[one_of("weight", name, self.shapes)]
            numbers.update(
                zip(number_names(name, shape), floats(f"the weight `{name}`", value, shape).flat, strict=True)
            )
        return self.changed("with_weights", [float(value) for value in numbers.values()])

    def by_weight(self, values: Sequence[float]) -> dict[str, Any]:
        """A number for each of the weights', by name."""
        return by_name(self.shapes, self.native.weight_names(), values)

    def index(self, symbols: Formula) -> NDArray[np.intp]:
        """The columns of some states in the joint state, or of some actions in the joint action."""
        items = as_symbols(symbols)
        arguments = declared("`index`", items, ["state", "action"])
        kinds = {locate(self.layout, argument)[0] for argument in arguments}
        if len(kinds) > 1:
            raise InvalidInput("`index` takes states or actions, and not both at once")
        names = self.native.action_names() if "action" in kinds else self.native.state_names()
        return np.array([names.index(str(own)) for _, own in arguments], dtype=np.intp).reshape(items.shape)[()]

    def dump(self) -> dict[str, Any]:
        """As plain data, which holds no class but those of lanes, walls and fields."""
        return {
            "version": _VERSION,
            "declarations": vars(self.declarations),
            "changes": self.changes,
            "shapes": self.shapes,
        }

    @classmethod
    def load(cls, dumped: Mapping[str, Any]) -> Built:
        """The inverse of `dump`."""
        if dumped["version"] > _VERSION:
            raise InvalidInput(f"this game was pickled in version {dumped['version']} of the format: update gscioc")
        return cls(Declarations(**dumped["declarations"]), dumped["changes"], dumped["shapes"])
