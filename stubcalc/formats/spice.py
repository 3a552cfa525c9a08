"""A cascade as a SPICE subcircuit of lossless lines, capacitors and inductors."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import count

from stubcalc.core.elements import Element, Line, Lumped, Stub, flatten
from stubcalc.core.merge import is_shunt
from stubcalc.errors import InputError, shown
from stubcalc.formats.text import one_line

GROUND = "0"


def subcircuit(chain: Sequence[Element], f0: float, name: str, comments: list[str]) -> str:
    """Pins `in` and `out`, over the global ground. Each comment must start with a word of ours."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,63}", name):
        raise InputError(f"--name: use a letter, then letters, digits or _, got {shown(name)}")
    lines = [f"* {one_line(comment)}" for comment in comments]
    lines += [f".subckt {name} in out", *_cards(chain, "in", "out", f0, count(1)), f".ends {name}"]
    return "\n".join(lines) + "\n"


def _cards(
    chain: Sequence[Element], node: str, end: str, f0: float, ids: Iterator[int]
) -> Iterator[str]:
    in_series = [place for place, element in enumerate(chain) if not is_shunt(element)]
    if not in_series:
        yield f"V{next(ids)} {node} {end} 0"
    for place, element in enumerate(chain):
        number = next(ids)
        if isinstance(element, Stub):
            far = GROUND if element.kind == "short" else f"n{number}"
            yield from _cards(list(flatten(element.body)), node, far, f0, ids)
            if far != GROUND:  # some simulators refuse a node with one connection
                yield f"R{number} {far} {GROUND} 1e15"
        elif isinstance(element, Lumped) and is_shunt(element):
            yield _lumped(element, number, node, GROUND, f0)
        else:
            after = end if place == in_series[-1] else f"n{number}"
            if isinstance(element, Line):
                values = f"Z0={element.z:.12g} TD={element.length / 360 / f0:.12g}"
                yield f"T{number} {node} {GROUND} {after} {GROUND} {values}"
            else:
                yield _lumped(element, number, node, after, f0)
            node = after


def _lumped(part: Lumped, number: int, one: str, other: str, f0: float) -> str:
    return f"{part.kind[-1].upper()}{number} {one} {other} {part.value(f0):.12g}"
