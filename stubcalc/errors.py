"""The ways a request can fail or deserve doubt, and the helpers that word them."""

from __future__ import annotations

import importlib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import ModuleType


class InputError(ValueError):
    """The input is wrong. The message says where, what, and how to mend it."""


class UnreachableError(ValueError):
    """The request is sound but cannot be met. The message says what can be reached."""


class DesignWarning(UserWarning):
    """The result stands, but there is something the designer should know."""


def warn(message: str) -> None:
    warnings.warn(message, DesignWarning, stacklevel=3)


@contextmanager
def located(where: str) -> Iterator[None]:
    """Put a file name or a key path in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def suggest(word: str, choices: Iterable[str]) -> str:
    """Name the choice that `word` is probably a slip for, or else all of them."""
    from difflib import get_close_matches

    choices = list(choices)
    close = get_close_matches(word[:100], choices, n=1)
    return f"did you mean {close[0]}?" if close else f"expected one of {', '.join(choices)}"


def shown(value: object) -> str:
    """Quote a user's value on one short line."""
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional library, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = {"skrf": "scikit-rf"}.get(module, module)
        raise InputError(
            f"{purpose} needs {package} ({error}): run pip install {package}, "
            f'or pip install ".[{extra}]" in the stubcalc checkout'
        ) from None
