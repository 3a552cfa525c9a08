"""The bands at a glance, as a bar of characters."""

from __future__ import annotations

from collections.abc import Iterator

from stubcalc import words
from stubcalc.report.page import Text
from stubcalc.report.verdict import band_of, unit_of
from stubcalc.study.analyze import Row

_BAR = 72  # characters


def in_order(row: Row, unit: str) -> list[tuple[list[float], str]]:
    """Every band with its kind, in order of frequency."""
    hidden = row[f"hidden_stopbands_{unit}"]
    stops = [(gap, "hidden stop" if gap in hidden else "stop") for gap in row[f"stopbands_{unit}"]]
    return sorted(stops + [(band, "pass") for band in row[f"passbands_{unit}"]])


def band_bar(row: Row) -> Iterator[Text]:
    """A gap shows however narrow it is."""
    unit = unit_of(row)
    bands, judged = in_order(row, unit), band_of(row, "band", unit)
    low, high = bands[0][0][0], bands[-1][0][1]
    if high <= low:
        return

    def paint(cells: list[str], band: list[float], mark: str) -> None:
        first, after = (round((min(end, high) - low) / (high - low) * _BAR) for end in band)
        first = min(max(first, 0), _BAR - 1)
        cells[first : max(after, first + 1)] = mark * max(after - first, 1)

    bar, marks = ["░"] * _BAR, [" "] * _BAR
    for kind, mark in (("pass", "█"), ("stop", "░"), ("hidden stop", "!")):
        for band in (band for band, each in bands if each == kind):
            paint(bar, band, mark)
    ticks = [low, (low + high) / 2, high]
    left, middle, right = (
        words.quantity(at, "Hz") if unit == "hz" else f"{at:.4g}°" for at in ticks
    )
    yield Text("".join(bar), drawing=True)
    if judged:
        paint(marks, judged, "━")
        yield Text("".join(marks).rstrip(), "cyan", drawing=True)
    yield Text(f"{left:<16}{middle:^{_BAR - 32}}{right:>16}", drawing=True)
    yield Text("█ pass   ░ stop   ! hidden stop" + "   ━ band" * bool(judged), "dim", drawing=True)
