"""How far a long task has got. Nothing is shown unless the program says how."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import TypeAlias

from stubcalc.core.types import Progress

Display: TypeAlias = Callable[[str], AbstractContextManager[Progress]]

_displays: list[Display] = [lambda description: nullcontext(lambda done: None)]


def progress(description: str) -> AbstractContextManager[Progress]:
    """A block whose value is told the fraction done. Such blocks must not be nested."""
    return _displays[0](description)


def show_with(display: Display) -> None:
    _displays[0] = display
