"""From ohms and degrees to widths and lengths, corrected for the discontinuities at f0."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from stubcalc.board.discontinuities import Tee, open_end, tee, via_impedance
from stubcalc.board.strip import Strip, strip_at, width_for
from stubcalc.board.substrate import Substrate
from stubcalc.core.elements import DrawnLine, Element, Line, Lumped, Part, Stub, flatten
from stubcalc.core.merge import is_shunt, merged
from stubcalc.core.response import respond
from stubcalc.core.types import CENTRE
from stubcalc.errors import InputError


@dataclass(frozen=True)
class Track:
    """A line as copper. Its length runs between the edges of the junctions at its ends."""

    line: Line
    width: float
    ideal: float  # the length that would do if there were no discontinuities
    # The corrections, each added to it:
    junction: float = 0.0  # for the junctions' reference planes
    loading: float = 0.0  # for the junction's own susceptance
    open_end: float = 0.0
    via: float = 0.0

    @property
    def wanted(self) -> float:
        """Negative if the discontinuities alone are longer than the line should be."""
        return self.ideal + self.junction + self.loading + self.open_end + self.via

    @property
    def length(self) -> float:
        return max(self.wanted, 0.0)


@dataclass(frozen=True)
class Branch:
    """A stub as copper: a path that starts and ends with a track."""

    kind: str
    path: tuple[Piece, ...]

    @property
    def root(self) -> Track:
        return _track(self.path[0])

    @property
    def tip(self) -> Track:
        return _track(self.path[-1])


@dataclass(frozen=True)
class Node:
    """Everything that hangs from one point of a path, between arms of two widths.

    Where the junction has a port on one side, the port lies at the junction's reference plane
    (`trim_left` or `trim_right` inside its edge), or for a drawn stub at its edge.
    """

    left: float
    right: float
    branches: tuple[Branch, ...]
    lumped: tuple[Lumped, ...]
    trim_left: float = 0.0
    trim_right: float = 0.0

    @property
    def width(self) -> float:
        """Along the path: that of the widest stub, which sets the junction's model."""
        return max((branch.root.width for branch in self.branches), default=0.0)


Piece: TypeAlias = Track | Node | Lumped  # a Lumped piece is in series


@dataclass(frozen=True)
class Board:
    """Lays out ladders on one substrate, between feed lines of `z0`."""

    substrate: Substrate
    f0: float
    z0: float
    corrected: bool = True

    @property
    def feed_width(self) -> float:
        return width_for(self.substrate, self.z0, self.f0)

    def strip(self, width: float) -> Strip:
        return strip_at(self.substrate, width, self.f0)

    def junction(self, node: Node, side: float) -> Tee:
        return tee(self.substrate, self.strip(node.left), self.strip(node.right), self.strip(side))

    def lay_out(self, part: Part) -> tuple[Piece, ...]:
        return self._path(merged(part))

    def _path(self, chain: Sequence[Element]) -> tuple[Piece, ...]:
        groups: list[list[Element]] = []
        for element in chain:
            if groups and is_shunt(element) and is_shunt(groups[-1][0]):
                groups[-1].append(element)
            else:
                groups.append([element])
        tracks = {
            i: self._plain(group[0]) for i, group in enumerate(groups) if isinstance(group[0], Line)
        }
        others: dict[int, Piece] = {}
        for i, group in enumerate(groups):
            if is_shunt(group[0]):
                others[i] = self._node(group, i, tracks)
            elif isinstance(group[0], Lumped):
                others[i] = group[0]
        pieces = others | tracks
        return tuple(pieces[i] for i in range(len(groups)))

    def _plain(self, line: Line) -> Track:
        if isinstance(line, DrawnLine):
            return Track(line, line.width, line.run)
        width = width_for(self.substrate, line.z, self.f0)
        return Track(line, width, math.radians(line.length) / self.strip(width).wavenumber)

    def _node(self, group: list[Element], place: int, tracks: dict[int, Track]) -> Node:
        """Build the node at `place`, and shorten the tracks on either side of it."""
        left, right = (
            tracks[i].width if i in tracks else self.feed_width for i in (place - 1, place + 1)
        )
        stubs = [element for element in group if isinstance(element, Stub)]
        branches = [self._branch(stub) for stub in stubs]
        lumped = tuple(element for element in group if isinstance(element, Lumped))
        node = Node(left, right, tuple(branches), lumped)
        if not branches:
            return node
        main = self.junction(node, node.width)
        trims = []
        for i, arm in ((place - 1, main.left), (place + 1, main.right)):
            if i in tracks:
                tracks[i] = self._shortened(tracks[i], "junction", arm)
            trims.append(arm if i not in tracks and self._adjustable(branches[0].root) else 0.0)
        for k, (stub, branch) in enumerate(zip(stubs, branches, strict=True)):
            own = self.junction(node, branch.root.width)
            root = self._shortened(branch.root, "junction", own.side)
            loading = self._loading(stub, root, own.susceptance, main.left_turns * main.right_turns)
            branches[k] = Branch(
                branch.kind, (self._shortened(root, "loading", loading), *branch.path[1:])
            )
        return Node(left, right, tuple(branches), lumped, *trims)

    def _loading(self, stub: Stub, root: Track, susceptance: float, coupling: float) -> float:
        """The length of stub whose work the junction's susceptance and transformers already do."""
        strip = self.strip(root.width)
        ideal = float(respond(stub, np.array([CENTRE]), strip.z).c[0])  # the tangent of an angle
        needed = ideal / coupling - susceptance * strip.z
        return (math.atan(ideal) - math.atan(needed)) / strip.wavenumber

    def _branch(self, stub: Stub) -> Branch:
        path = self._path(list(flatten(stub.body)))
        _track(path[0])
        tip = _track(path[-1])
        strip = self.strip(tip.width)
        if stub.kind == "open":
            tip = self._shortened(tip, "open_end", open_end(self.substrate, strip))
        else:
            angle = math.atan(via_impedance(self.substrate, self.f0).imag / strip.z)
            tip = self._shortened(tip, "via", angle / strip.wavenumber)
        return Branch(stub.kind, (*path[:-1], tip))

    def _adjustable(self, track: Track) -> bool:
        return self.corrected and not isinstance(track.line, DrawnLine)

    def _shortened(self, track: Track, cause: str, by: float) -> Track:
        if not self._adjustable(track):
            return track
        return replace(track, **{cause: getattr(track, cause) - float(by)})


def walk(path: Sequence[Piece]) -> Iterator[Piece]:
    """Every piece of a path, and of the stubs on it."""
    for piece in path:
        yield piece
        for branch in piece.branches if isinstance(piece, Node) else ():
            yield from walk(branch.path)


def _track(piece: Piece) -> Track:
    if not isinstance(piece, Track):
        raise InputError("on a board, a stub's body must start and end with a line")
    return piece
