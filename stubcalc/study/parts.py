"""The parts of a whole cascade, as a list to build from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from stubcalc.core.elements import Element, Line, Lumped, flatten
from stubcalc.study.analyze import Row

# Of a track: its size, and the terms whose sum is its length.
DIMENSIONS = tuple(
    f"{name}_mm" for name in ("width", "length", "ideal", "junction", "loading", "open_end", "via")
)


def part_rows(
    chain: Sequence[Element], f0: float | None, prefix: str = "", more: Row | None = None
) -> Iterator[Row]:
    """A row for each element. The parts of a stub's body follow it, numbered 2.1, 2.2 and so on."""
    for number, element in enumerate(chain, 1):
        place = f"{prefix}{number}"
        if isinstance(element, Line):
            yield part_row(place, "line", element, f0, more)
        elif isinstance(element, Lumped):
            yield part_row(place, element.kind, element, f0, more)
        elif isinstance(element.body, Line):
            yield part_row(place, element.kind, element.body, f0, more)
        else:
            yield part_row(place, element.kind, None, f0, more)
            yield from part_rows(list(flatten(element.body)), f0, f"{place}.", more)


def part_row(
    place: str, kind: str, leaf: Line | Lumped | None, f0: float | None, more: Row | None = None
) -> Row:
    value = leaf.value(f0 or 1.0) if isinstance(leaf, Lumped) else None
    return {
        "element": place,
        "kind": kind,
        "z_ohm": leaf.z if isinstance(leaf, Line) else None,
        "length_deg": leaf.length if isinstance(leaf, Line) else None,
        "capacitance_f": value if kind.endswith("-c") else None,
        "inductance_h": value if kind.endswith("-l") else None,
        **(more or {}),
        "resistance_ohm": value if kind.endswith("-r") else None,
    }
