"""The parts of a whole cascade, as a list to build from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from stubcalc.core.elements import Element, Line, Lumped, flatten
from stubcalc.study.analyze import Row


def part_rows(chain: Sequence[Element], f0: float | None, prefix: str = "") -> Iterator[Row]:
    """A row for each element. The parts of a stub's body follow it, numbered 2.1, 2.2 and so on."""
    for number, element in enumerate(chain, 1):
        place = f"{prefix}{number}"
        if isinstance(element, Line):
            yield part_row(place, "line", element, f0)
        elif isinstance(element, Lumped):
            yield part_row(place, element.kind, element, f0)
        elif isinstance(element.body, Line):
            yield part_row(place, element.kind, element.body, f0)
        else:
            yield part_row(place, element.kind, None, f0)
            yield from part_rows(list(flatten(element.body)), f0, f"{place}.")


def part_row(place: str, kind: str, leaf: Line | Lumped | None, f0: float | None) -> Row:
    value = leaf.value(f0) if isinstance(leaf, Lumped) and f0 else None
    return {
        "element": place,
        "kind": kind,
        "z_ohm": leaf.z if isinstance(leaf, Line) else None,
        "length_deg": leaf.length if isinstance(leaf, Line) else None,
        "capacitance_f": value if kind.endswith("-c") else None,
        "inductance_h": value if kind.endswith("-l") else None,
    }
