"""An analysis in a sentence or two."""

from __future__ import annotations

import math

from stubcalc.report import words
from stubcalc.report.page import Text
from stubcalc.study.analysis import Row


def unit_of(row: Row) -> str:
    """Hertz where they are known."""
    return "deg" if row["passbands_hz"] is None else "hz"


def band_of(row: Row, name: str, unit: str) -> list[float] | None:
    ends = [row[f"{name}_low_{unit}"], row[f"{name}_high_{unit}"]]
    return None if None in ends else ends


def verdict(row: Row) -> Text:
    unit = unit_of(row)
    band, hidden = band_of(row, "band", unit), row[f"hidden_stopbands_{unit}"]
    inside = [gap for gap in hidden if not band or (gap[1] >= band[0] and gap[0] <= band[1])]
    sentences = [_hidden(inside, unit, row["safe_count"])] if inside else []
    if band:
        sentences.append(_over_band(row, words.span(band, unit), with_count=not inside))
    else:
        sentences.append(
            "The envelope has no peak at f0, so there is no K_П band; pass --band to judge one."
        )
    if hidden and not inside:
        sentences.append(_hidden(hidden, unit, None)[:-1] + ", outside the band.")
    if row["envelope_is_estimate"]:
        sentences.append("The cell is not passive: for any number of sections this is an estimate.")
    colour = "red" if row["meets_spec"] is False else "yellow" if inside else "green"
    return Text(" ".join(sentences), f"bold {colour}")


def _hidden(gaps: list[list[float]], unit: str, safe_count: float | None) -> str:
    places = [words.span(gap, unit) for gap in gaps[:2]] + [f"{len(gaps) - 2} more"] * (
        len(gaps) > 2
    )
    listed = ", ".join(places[:-1]) + " and " * (len(places) > 1) + places[-1]
    safe = "" if not safe_count else f": {_safe(safe_count)}"
    return f"Hidden stop band{'s' * (len(gaps) > 1)} at {listed}{safe}."


def _safe(count: float) -> str:
    return f"safe {'for' if count == math.inf else 'up to'} {words.sections(count)}"


def _over_band(row: Row, band: str, *, with_count: bool) -> str:
    limit, safe, cascade = row["max_vswr"], row["safe_count"], words.sections(row["count"])
    reached = words.beside_limit(row["cascade_vswr"], limit)
    if limit is None:
        bound = words.number(row["envelope_vswr"])
        if row["envelope_vswr"] < math.inf:
            return f"VSWR stays within {bound} over {band} for any number of sections."
        if row["cascade_vswr"] == math.inf:
            return f"VSWR has no bound over {band} with {cascade}."
        return f"VSWR reaches {reached} over {band} with {cascade}, and has no bound for more."
    if safe == math.inf:
        return f"Meets VSWR {limit:g} over {band} for any number of sections."
    tail = f"; {_safe(safe)}" if with_count and safe else ""
    if row["meets_spec"]:
        return f"Meets VSWR {limit:g} over {band} with {cascade}{tail}."
    if not safe and row["count"] != 1:
        tail = "; so does one section alone"
    outcome = "unbounded" if row["cascade_vswr"] == math.inf else f"it reaches {reached}"
    return f"Fails VSWR {limit:g} over {band} with {cascade} ({outcome}){tail}."
