"""What a designer should know before trusting a layout."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from stubcalc.board.copper import Copper
from stubcalc.board.discontinuities import cutoff, tee
from stubcalc.board.layout import Board, Node, Piece, Track, walk
from stubcalc.board.strip import C0, strip_at


def doubts(board: Board, pieces: Sequence[Piece], top_hz: float) -> Iterator[str]:
    """One sentence for each kind of trouble, up to the frequency `top_hz`."""
    tracks, nodes = _tracks_and_nodes(pieces)
    if tracks:
        yield from _etching(board, pieces, tracks)
    yield from out_of_range(board, pieces, top_hz)
    shorted = (each.tip for node in nodes for each in node.branches if each.kind == "short")
    if any(2 * tip.width < board.substrate.via_diameter for tip in shorted):
        yield "the via is over twice as wide as its stub, and its pad is not modelled"
    if any(len(node.branches) > 1 for node in nodes):
        yield "two stubs meet at one point: that cross is modelled as two T-junctions"
    if any(node.lumped for node in nodes) or any(
        not isinstance(p, Track | Node) for p in walk(pieces)
    ):
        yield "lumped parts are taken as ideal, and have no pads in the drawing"


def _tracks_and_nodes(pieces: Sequence[Piece]) -> tuple[list[Track], list[Node]]:
    every = list(walk(pieces))
    return [p for p in every if isinstance(p, Track)], [p for p in every if isinstance(p, Node)]


def _etching(board: Board, pieces: Sequence[Piece], tracks: list[Track]) -> Iterator[str]:
    least = board.substrate.min_width
    thinnest = min(tracks, key=lambda track: track.width)
    if thinnest.width < least:
        yield (
            f"the {thinnest.line.z:.4g} Ω track is {_mm(thinnest.width)} wide, under the minimum "
            f"width of {_mm(least)} (substrate.min_width)"
        )
    shortest = min(tracks, key=lambda track: track.wanted)
    if shortest.wanted < 0:
        yield (
            f"stubs would touch or overlap: the {shortest.line.z:.4g} Ω, "
            f"{shortest.line.length:.4g}° track is {_mm(-shortest.wanted)} shorter than its "
            "junctions and ends. It is drawn with no length, so this layout misses the design; "
            "use a thinner substrate"
        )
    gap = Copper(board, pieces).narrowest_gap(least)
    if gap < least:
        yield f"stubs would touch: the gap is {_mm(gap)}, under the minimum of {_mm(least)}"


def out_of_range(board: Board, pieces: Sequence[Piece], top_hz: float) -> Iterator[str]:
    """A sentence for each model that does not hold up to `top_hz`."""
    tracks, nodes = _tracks_and_nodes(pieces)
    substrate = board.substrate
    thickness = substrate.height * top_hz / C0
    at_top = f"at {top_hz / 1e9:.4g} GHz"
    narrowest = min((track.width for track in tracks), default=board.feed_width) / substrate.height
    if narrowest < 0.1 or substrate.er > 20 or thickness > 0.13:
        yield (
            "the line model is outside its range (W/h ≥ 0.1, εr ≤ 20, h/λ0 ≤ 0.13): here W/h is "
            f"{narrowest:.3g}, εr {substrate.er:g} and h/λ0 {thickness:.3g} {at_top}"
        )
    if thickness > 0.03 and any(each.kind == "short" for node in nodes for each in node.branches):
        yield f"the via model is outside its range (h/λ0 < 0.03): h/λ0 is {thickness:.3g} {at_top}"
    for widths in {(node.left, node.right, node.width) for node in nodes if node.branches}:
        strips = [strip_at(substrate, width, top_hz) for width in widths]
        junction, first_mode = (
            tee(substrate, *strips),
            min(cutoff(substrate, each) for each in strips),
        )
        if top_hz > 0.5 * first_mode or min(junction.left_turns, junction.right_turns) ** 2 < 0.5:
            yield (
                f"the T-junction model is outside its range {at_top}, too near the cut-off of a "
                f"higher mode ({first_mode / 1e9:.3g} GHz)"
            )
            return


def _mm(metres: float) -> str:
    return f"{metres * 1e3:.3g} mm"
