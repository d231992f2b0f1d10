"""The half of a game that declares it, and its players."""

from __future__ import annotations

from collections.abc import Iterable

from numpy.typing import ArrayLike

from .._checks import real
from .._errors import InvalidInput
from .._formulas.symbols import Formula
from .built import Built
from .declarations import Declarations, Size, check_name, steps_of


class Declarable:
    """Collects declarations, and builds them when the game is first used."""

    def __init__(self) -> None:
        self._declarations = Declarations()
        self._built: Built | None = None

    def param(self, name: str, value: ArrayLike, *, positive: bool = False) -> Formula:
        """Declares a weight with its value, which may be an array. A fit keeps it `positive` if asked to."""
        return self._edit().values("param", name, value, bool(positive))

    def context(self, name: str, default: ArrayLike) -> Formula:
        """Declares known numbers that a solve or a recording may set, for all steps or for each."""
        return self._edit().values("context", name, default)

    def state(self, name: str, size: Size = None) -> Formula:
        """Declares an array of states, or without a size one state. The joint state has them in the order declared."""
        return self._edit().variables("state", name, size)

    def constant_state(self, name: str, size: Size = None) -> Formula:
        """Declares states that keep the value that they start with. Unlike a context, they can be unknown."""
        state = self.state(name, size)
        self.move(state, state)
        return state

    def player(self, name: str) -> Player:
        """Declares a player, who needs at least one action. The joint action has theirs in the order of the players."""
        return Player(self, self._edit().player(name))

    def move(self, states: Formula, after: Formula) -> None:
        """Gives some states their values after a step, as a formula of the states before it and the actions.

        Each state is moved exactly once.
        """
        self._edit().move(states, after)

    def bound(
        self,
        variables: Formula,
        low: ArrayLike | None = None,
        high: ArrayLike | None = None,
        *,
        margin: float | None = None,
        at_end: bool = False,
        during: range | slice | None = None,
    ) -> None:
        """Keeps actions or states between two values, or on one side of one. The options are `Player.constrain`'s.

        An action's bounds are held by its player, and rollouts are clipped to them. A state's are held by all players.
        The mean stays a few margins inside them, so a narrow range needs a `margin` well below its width.
        """
        self._edit().bound(variables, low, high, margin, steps_of(at_end, during))

    def constrain(
        self,
        slack: Formula,
        *,
        margin: float | None = None,
        name: str | None = None,
        at_end: bool = False,
        during: range | slice | None = None,
    ) -> None:
        """Makes all players hold a constraint. See `Player.constrain`."""
        self._edit().constrain([], slack, name, margin, steps_of(at_end, during))

    def margin(self, margin: float) -> None:
        """Sets the margin of the bounds and constraints that have none of their own. It is 0.1 otherwise."""
        self._edit().records.append(("margin", real("the margin", margin)))

    def discount(self, discount: float) -> None:
        """Makes a reward one step later worth this share of one now."""
        self._edit().records.append(("discount", real("the discount", discount)))

    def noise(self, states: Formula, deviation: Formula = None, *, covariance: ArrayLike | None = None) -> None:
        """Adds Gaussian noise to some states after each step. A standard deviation is a number or a weight."""
        self._edit().noise(states, deviation, covariance)

    def _edit(self) -> Declarations:
        if self._built is not None and self._built.changes:
            raise InvalidInput("this game was made from another, so nothing can be added to it; add to that one first")
        self._built = None
        return self._declarations

    def _build(self) -> Built:
        if self._built is None:
            self._built = Built(self._declarations.copy())
        return self._built


class Player:
    """Who chooses some actions and is paid some rewards. `Game.player` makes one."""

    def __init__(self, game: Declarable, index: int) -> None:
        self._game, self._index = game, index

    @property
    def name(self) -> str:
        """The name that it was declared with."""
        return self._game._declarations.players[self._index]

    def action(self, name: str, size: Size = None) -> Formula:
        """Declares an array that it chooses at each step, or without a size one number. Its name is "player.name"."""
        return self._game._edit().variables("action", f"{self.name}.{check_name(name)}", size, self._index)

    def reward(
        self,
        formula: Formula,
        *,
        name: str | None = None,
        at_end: bool = False,
        during: range | slice | None = None,
    ) -> None:
        """Adds a term to its reward, as a formula of the actions and of the states after the step.

        It is paid at every step, or only `at_end`, or only `during` a range of steps, which count from 0. Messages call
        it by its `name`, or else by the line that declared it.
        """
        self._game._edit().reward(self._index, formula, name, steps_of(at_end, during))

    def constrain(
        self,
        slack: Formula,
        *,
        shared_with: Player | Iterable[Player] = (),
        margin: float | None = None,
        name: str | None = None,
        at_end: bool = False,
        during: range | slice | None = None,
    ) -> None:
        """Makes it keep a slack positive, or keep to an inequality such as `gap > 2`. An array is one for each number.

        Only those that it is `shared_with` heed it too. It is felt from a few times the `margin` away, in the slack's
        units. The other options are those of `reward`.
        """
        holders = [self, *([shared_with] if isinstance(shared_with, (Player, str)) else shared_with)]
        if any(not isinstance(holder, Player) or holder._game is not self._game for holder in holders):
            raise InvalidInput(f"`shared_with` takes players of this game, not {shared_with!r:.60}")
        indices = [holder._index for holder in holders]
        self._game._edit().constrain(indices, slack, name, margin, steps_of(at_end, during))

    def rationality(self, rationality: Formula) -> None:
        """Multiplies its rewards by a positive number, weight or context. The larger, the less its actions scatter."""
        declarations = self._game._edit()
        factor = declarations.factor("a rationality", rationality, ["param", "context"])
        declarations.records.append(("rationality", self._index, factor))

    def __repr__(self) -> str:
        return f"<Player {self.name}>"
