"""Analyse many presets, in order, on every processor if there are enough to pay for it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from stubcalc.errors import InputError, warn
from stubcalc.formats.text import STDIN
from stubcalc.preset import Preset
from stubcalc.processors import cores
from stubcalc.study.analyze import Row, analyze

T = TypeVar("T")

_PER_WORKER = 100  # presets that repay starting a process


def analyze_each(
    sources: Sequence[str], load: Callable[[str], Preset]
) -> Iterator[Row | InputError]:
    """A row for each source, or the error that it met. Its warnings are issued just before."""
    for outcome, cautions in _mapped(partial(_attempt, load), sources):
        for caution in cautions:
            warn(caution)
        yield outcome


def _attempt(load: Callable[[str], Preset], source: str) -> tuple[Row | InputError, list[str]]:
    outcome: Row | InputError
    with warnings.catch_warnings(record=True) as caught:
        try:
            preset = load(source)
            with preset.blamed():
                outcome = analyze(preset)
        except InputError as error:
            outcome = error
    return outcome, [str(each.message) for each in caught]


def _mapped(work: Callable[[str], T], sources: Sequence[str]) -> Iterator[T]:
    workers = min(cores(), len(sources) // _PER_WORKER)
    if workers > 1 and STDIN not in sources:
        from stubcalc.study.workers import spread

        return spread(work, sources, workers)
    return map(work, sources)
