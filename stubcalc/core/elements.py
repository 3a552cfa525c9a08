"""What a section is made of. Impedances are in ohms, lengths in degrees at f0."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

DRAWN_STEP = 1e-6  # metres to which a preset is written, so a bound keeps this clear of a rule

STUB_KINDS = ("short", "open")
LUMPED_KINDS = ("shunt-c", "shunt-l", "shunt-r", "series-c", "series-l", "series-r")


@dataclass(frozen=True)
class Line:
    """A length of lossless line. The labels name the parameters that set its z and length."""

    z: float
    length: float = 90.0
    label: str = field(default="", compare=False)
    length_label: str = field(default="", compare=False)


@dataclass(frozen=True)
class DrawnLine(Line):
    """A line given as copper. Its z and length are what that copper has at f0."""

    width: float = 0.0
    run: float = 0.0  # metres between the edges of the junctions


@dataclass(frozen=True)
class Lumped:
    """A capacitor, an inductor or a resistor, given by the size of its impedance at f0."""

    kind: str
    z: float
    label: str = field(default="", compare=False)
    package: str = "0402"

    @property
    def letter(self) -> str:
        """c, l or r."""
        return self.kind[-1]

    def impedance(self, frequency: Any) -> Any:
        """In ohms, at a multiple of f0."""
        return self.z * (1j * frequency) ** {"c": -1, "l": 1, "r": 0}[self.letter]

    def value(self, f0: float) -> float:
        """Farads, henries or ohms."""
        omega = math.tau * f0
        return {"c": 1 / self.z / omega, "l": self.z / omega, "r": self.z}[self.letter]


@dataclass(frozen=True)
class Stub:
    """A shunt branch whose far end is "short" or "open". The rest matters only on a board."""

    kind: str
    body: Line | Ladder
    side: str | None = field(default=None, compare=False)  # "up" or "down"
    via: float | None = None  # its own via's diameter, in metres


@dataclass(frozen=True)
class Ladder:
    """Parts in cascade, `repeat` times over."""

    parts: tuple[Part, ...]
    repeat: int = 1


Leaf: TypeAlias = Line | Lumped
Element: TypeAlias = Line | Lumped | Stub
Part: TypeAlias = Line | Lumped | Stub | Ladder


def leaves(part: Part, times: int = 1) -> Iterator[tuple[Leaf, int]]:
    """Every line and lumped part as written, stubs' bodies included, and how often it repeats."""
    if isinstance(part, Ladder):
        for inner in part.parts:
            yield from leaves(inner, times * part.repeat)
    elif isinstance(part, Stub):
        yield from leaves(part.body, times)
    else:
        yield part, times


def lines(part: Part) -> list[Line]:
    """Every line as written, stubs' bodies included."""
    return [leaf for leaf, _ in leaves(part) if isinstance(leaf, Line)]


def size(part: Part) -> int:
    """The number of elements once every repeat is expanded."""
    return sum(times for _, times in leaves(part))


def total_length(part: Part) -> float:
    """Degrees of line at f0, stubs included."""
    return sum(leaf.length * times for leaf, times in leaves(part) if isinstance(leaf, Line))


def flatten(part: Part) -> Iterator[Element]:
    """The elements along the through path, in order."""
    if isinstance(part, Ladder):
        for _ in range(part.repeat):
            for inner in part.parts:
                yield from flatten(inner)
    else:
        yield part


def reverse(part: Part) -> Part:
    """The part with its two ports exchanged."""
    if isinstance(part, Ladder):
        return Ladder(tuple(reverse(inner) for inner in reversed(part.parts)), part.repeat)
    return part


def rebuilt(part: Part, change: Callable[[Leaf], Leaf], *, expand: bool = False) -> Ladder:
    """A copy with every leaf passed through `change`; with `expand`, once for each repeat."""

    def copy(each: Part) -> Any:
        if isinstance(each, Stub):
            return replace(each, body=copy(each.body))
        if not isinstance(each, Ladder):
            return change(each)
        if expand:
            return Ladder(tuple(map(copy, flatten(each))))
        return Ladder(tuple(map(copy, each.parts)), each.repeat)

    return copy(part if isinstance(part, Ladder) else Ladder((part,)))


def has_resistors(part: Part) -> bool:
    return any(isinstance(leaf, Lumped) and leaf.letter == "r" for leaf, _ in leaves(part))


def without_resistors(part: Part) -> Ladder:
    """Each gives way to a reactance too slight to matter."""

    def change(leaf: Leaf) -> Leaf:
        if isinstance(leaf, Line) or leaf.letter != "r":
            return leaf
        return Lumped("shunt-c", 1e12) if leaf.kind == "shunt-r" else Lumped("series-l", 1e-9)

    return rebuilt(part, change)
