"""An analysis in a sentence or two."""

from __future__ import annotations

import math

from stubcalc import limits, words
from stubcalc.core.types import CENTRE
from stubcalc.report.page import Text
from stubcalc.study.analyze import Row


def unit_of(row: Row) -> str:
    """Hertz where they are known."""
    return "deg" if row["passbands_hz"] is None else "hz"


def band_of(row: Row, name: str, unit: str) -> list[float] | None:
    ends = [row[f"{name}_low_{unit}"], row[f"{name}_high_{unit}"]]
    return None if None in ends else ends


def place_of(row: Row, band: list[float], unit: str) -> str:
    """A band's ends; or only its middle, if it is narrower than the step between samples."""
    step = row["resolution_hz"] or 0.0
    if step and band[1] - band[0] < (step if unit == "hz" else CENTRE * step / row["f0_hz"]):
        return "about " + words.span([sum(band) / 2] * 2, unit)
    return words.span(band, unit)


def verdict(row: Row) -> Text:
    unit = unit_of(row)
    band, hidden = band_of(row, "band", unit), row[f"hidden_stopbands_{unit}"]
    inside = [gap for gap in hidden if not band or (gap[1] >= band[0] and gap[0] <= band[1])]
    sentences = (
        [_hidden(row, inside, f": {_safe(row)}" if row["safe_count"] else "")] if inside else []
    )
    if band:
        sentences.append(_over_band(row, words.span(band, unit), with_count=not inside))
    else:
        sentences.append(
            "The envelope has no peak at f0, so there is no K_П band; pass --band to judge one."
        )
    if hidden and not inside:
        sentences.append(_hidden(row, hidden, ", outside the band"))
    if row["within_noise"]:
        sentences.append("That verdict lies within the file's own noise.")
    if row["envelope_is_estimate"]:
        sentences.append("The cell is not passive: for any number of sections this is an estimate.")
    colour = "red" if row["meets_spec"] is False else "yellow" if inside else "green"
    return Text(" ".join(sentences), f"bold {colour}")


def _hidden(row: Row, gaps: list[list[float]], ending: str) -> str:
    places = [place_of(row, gap, unit_of(row)) for gap in gaps[:2]]
    if len(gaps) > 2:
        places.append(f"{len(gaps) - 2} more")
    listed = " and ".join(filter(None, [", ".join(places[:-1]), places[-1]]))
    return f"Hidden stop band{'s' * (len(gaps) > 1)} at {listed}{ending}."


def _safe(row: Row) -> str:
    count = row["safe_count"]
    searched = limits.COUNT if row["model"] == "ideal" else limits.LOSSY_SAFE_COUNT
    reach = "for" if count == math.inf else "for at least" if count == searched else "up to"
    return f"safe {reach} {words.sections(count)}"


def _over_band(row: Row, band: str, *, with_count: bool) -> str:
    limit, safe, cascade = row["max_vswr"], row["safe_count"], words.sections(row["count"])
    reached = words.beside_limit(row["cascade_vswr"], limit)
    if limit is None:
        bound = words.bound(row["envelope_vswr"])
        if row["envelope_vswr"] < math.inf:
            return f"VSWR stays within {bound} over {band} for any number of sections."
        if row["cascade_vswr"] == math.inf:
            return f"VSWR has no bound over {band} with {cascade}."
        return f"VSWR reaches {reached} over {band} with {cascade}, and has no bound for more."
    if safe == math.inf:
        return f"Meets VSWR {limit:g} over {band} for any number of sections."
    tail = f"; {_safe(row)}" if with_count and safe else ""
    if row["meets_spec"]:
        return f"Meets VSWR {limit:g} over {band} with {cascade}{tail}."
    if not safe and row["count"] != 1:
        tail = "; so does one section alone"
    outcome = "unbounded" if row["cascade_vswr"] == math.inf else f"it reaches {reached}"
    culprit = "for some counts" if row["count"] == "any" else f"with {cascade}"
    return f"Fails VSWR {limit:g} over {band} {culprit} ({outcome}){tail}."
