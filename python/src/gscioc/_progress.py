"""Progress of long work."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import TypeAlias

#: Gets a few words on the stage, how many parts are done, and how many there are if that is known.
Observer: TypeAlias = Callable[[str, int, int | None], object]
#: A function to tell, or whether to draw a bar. `None` draws one in a terminal or a notebook.
Progress: TypeAlias = Observer | bool | None

#: Work that takes fewer seconds shows no bar, unless one is asked for.
_DELAY = 0.5


@contextlib.contextmanager
def observer(task: str, progress: Progress) -> Iterator[Observer | None]:
    """The function that the native module is to tell of its progress, if any."""
    if callable(progress):
        yield progress
        return
    is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not (is_watched if progress is None else progress):
        yield None
        return
    from tqdm import tqdm

    with tqdm(desc=task, delay=0 if progress else _DELAY, leave=False, miniters=0, unit="") as bar:

        def draw(stage: str, done: int, total: int | None) -> None:
            bar.total = total
            bar.set_postfix_str(stage, refresh=False)
            bar.update(done - bar.n)

        yield draw
