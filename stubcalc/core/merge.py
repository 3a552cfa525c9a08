"""The parts of a cascade as they would be built, with neighbours merged."""

from __future__ import annotations

from dataclasses import replace

from stubcalc.core.elements import Element, Ladder, Line, Lumped, Part, Stub, flatten


def merged(part: Part, *, stubs: bool = True) -> list[Element]:
    """Expand a ladder, join lines of one impedance, and put like branches at a node in parallel.

    Where two Π sections meet, their stubs become one stub of half the impedance. The response
    is unchanged. Subclasses of Line say more than z and length, so they are left as they are;
    as are `stubs` that must keep their impedance.
    """
    chain: list[Element] = []
    for element in flatten(part):
        if isinstance(element, Stub):
            element = replace(element, body=_simplest(element.body, stubs))
        for place in _neighbours(chain, element):
            both = _combined(chain[place], element)
            if both and (stubs or not isinstance(both, Stub)):
                chain[place] = both
                break
        else:
            chain.append(element)
    return chain


def is_shunt(element: Element) -> bool:
    """Whether an element hangs from the through path rather than lying in it."""
    return isinstance(element, Stub) or (
        isinstance(element, Lumped) and element.kind.startswith("shunt")
    )


def _simplest(body: Line | Ladder, stubs: bool) -> Line | Ladder:
    chain = merged(body, stubs=stubs)
    return chain[0] if len(chain) == 1 and isinstance(chain[0], Line) else Ladder(tuple(chain))


def _neighbours(chain: list[Element], element: Element) -> range:
    """The places that `element` could merge into: the last, or any branch at the same node."""
    first = len(chain) - 1
    while first > 0 and is_shunt(element) and is_shunt(chain[first]) and is_shunt(chain[first - 1]):
        first -= 1
    return range(max(first, 0), len(chain))


def _combined(one: Element, other: Element) -> Element | None:
    if type(one) is Line and type(other) is Line and one.z == other.z:
        return Line(one.z, one.length + other.length)
    if isinstance(one, Lumped) and isinstance(other, Lumped) and one.kind == other.kind:
        z = _parallel(one.z, other.z) if is_shunt(one) else one.z + other.z
        return replace(one, z=z, label="")
    if isinstance(one, Stub) and isinstance(other, Stub) and one.kind == other.kind:
        a, b = one.body, other.body
        alike = (one.side, one.via) == (other.side, other.via)
        if alike and type(a) is Line and type(b) is Line and a.length == b.length:
            return replace(one, body=Line(_parallel(a.z, b.z), a.length))
    return None


def _parallel(one: float, other: float) -> float:
    return one * other / (one + other)
