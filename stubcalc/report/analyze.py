"""The readable forms of `analyze` and `cascade`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from stubcalc import words
from stubcalc.errors import display_name
from stubcalc.models.choose import model_of
from stubcalc.models.model import Model
from stubcalc.preset import Preset
from stubcalc.report.band_bar import band_bar, in_order
from stubcalc.report.page import Grid, Page, Text
from stubcalc.report.verdict import band_of, place_of, unit_of, verdict
from stubcalc.study.analyze import Row, analyze

_MOST_BANDS = 24


def analysis_page(preset: Preset, row: Row) -> Page:
    """The ideal lines' figures stand beside those of any other model of them."""
    model = model_of(preset)
    ideal = analyze(replace(preset, model="ideal")) if preset.lines and not model.exact else None
    facts = [words.heading(preset), f"z0 {words.number(preset.z0, 6)} Ω"]
    if preset.f0:
        facts.append(f"f0 {words.quantity(preset.f0, 'Hz', 6)}")
    page: list[Text | Grid] = [verdict(row), Text(), Text(" · ".join(facts)), Text()]
    page += [*band_bar(row), Text(), _bands(row), Text(), _figures(row, ideal), Text()]
    return [*page, Grid(["", ""], list(_ratios(row)), labels=2), *_caveats(model, row)]


def batch_page(rows: list[Row]) -> Page:
    def cells(row: Row) -> list[str]:
        hidden = row[f"hidden_stopbands_{unit_of(row)}"]
        figures = [words.fixed(row[name]) for name in ("kp", "cascade_vswr", "envelope_vswr")]
        rest = (len(hidden), row["safe_count"], row["meets_spec"])
        return [
            display_name(row["preset"]),
            words.number(row["count"]),
            *figures,
            *map(words.number, rest),
        ]

    headers = [
        "Preset",
        "Count",
        "K_П",
        "VSWR",
        "Envelope\nVSWR",
        "Hidden\ngaps",
        "Safe\ncount",
        "Meets\nspec",
    ]
    return [Grid(headers, [cells(row) for row in rows], labels=1)]


def cascade_page(preset: Preset, rows: list[Row]) -> Page:
    first, unit = rows[0], "hz" if preset.axis.scale else "deg"
    band = words.span(band_of(first, "band", unit) or [], unit)
    if first["envelope_vswr"] < math.inf:
        lead = f"Over {band} no cascade exceeds VSWR {words.bound(first['envelope_vswr'])}."
    else:
        lead = f"Over {band} the VSWR has no bound for a long cascade."
    columns = {
        "Sections": [words.number(row["count"]) for row in rows],
        "Loss, dB": [words.fixed(row["loss_db"], 4) for row in rows],
        "VSWR": [words.fixed(row["vswr"], 4) for row in rows],
    }
    if preset.axis.has_degrees:
        columns["Worst at β"] = [f"{row['at_deg']:.2f}°" for row in rows]
    if preset.axis.scale:
        columns["Worst at"] = [words.quantity(row["at_hz"], "Hz") for row in rows]
    if preset.max_vswr:
        columns[f"VSWR ≤ {preset.max_vswr:g}"] = [words.number(row["meets_spec"]) for row in rows]
    return [
        Text(lead, "bold"),
        Text(),
        Grid(list(columns), list(zip(*columns.values(), strict=True))),
        *(Text(each, "dim") for each in model_of(preset).caveats()),
    ]


def _bands(row: Row) -> Grid:
    known = [unit for unit in ("deg", "hz") if row[f"passbands_{unit}"] is not None]
    listed = zip(*(in_order(row, unit) for unit in known), strict=True)
    rows = [
        [
            each[0][1],
            *(place_of(row, band, unit) for (band, _), unit in zip(each, known, strict=True)),
        ]
        for each in listed
    ]
    if len(rows) > _MOST_BANDS:
        rows[_MOST_BANDS:] = [[f"{len(rows) - _MOST_BANDS} more: see --json", *[""] * len(known)]]
    return Grid(
        ["Band", *({"deg": "β", "hz": "Frequency"}[unit] for unit in known)], rows, labels=1
    )


def _figures(row: Row, ideal: Row | None) -> Grid:
    cases = {"section": "One section, in band"}
    if row["count"] not in (1, "any"):
        cases["cascade"] = f"{words.sections(row['count'])}, in band"
    cases |= {"envelope": "Any count, in band", "centre": "Any count, at f0"}
    rows = [
        [
            label,
            *(
                words.fixed(each[f"{case}_{name}"], 4)
                for each in (row, ideal)
                if each
                for name in ("vswr", "loss_db")
            ),
        ]
        for case, label in cases.items()
        if row[f"{case}_vswr"] is not None
    ]
    return Grid(
        ["Worst case", "VSWR", "Loss, dB", *["Ideal VSWR", "Ideal loss"] * bool(ideal)],
        rows,
        labels=1,
    )


def _ratios(row: Row) -> Iterator[list[str]]:
    unit = unit_of(row)
    if row["kp"] is None and row["centre_vswr"] is not None:
        yield ["K_П", "none: the envelope has no peak at f0"]
    elif row["kp"] is not None:
        band = band_of(row, "kp", unit)
        yield ["K_П", words.number(row["kp"]) + (f" ({words.span(band, unit)})" if band else "")]
    if row["kp_at_limit"] is not None:
        yield [f"K_П at VSWR {row['max_vswr']:g}", words.number(row["kp_at_limit"])]
    if row["safe_count"] is not None:
        yield [
            "Safe count",
            "any" if row["safe_count"] == math.inf else words.number(row["safe_count"]),
        ]
    if row["bloch_loss_db"] is not None:
        yield [
            "Bloch attenuation",
            f"up to {words.fixed(row['bloch_loss_db'], 4)} dB a section, in band",
        ]


def _caveats(model: Model, row: Row) -> Iterator[Text]:
    if model.exact:
        return
    step = row["resolution_hz"]
    where = f"samples up to {words.quantity(step, 'Hz')} apart" if step else "the samples"
    text = f"Figures hold at {where}; a narrower stop band could lie between two. "
    yield Text()
    yield Text(
        text + "The VSWR for any count is a bound that holds with loss." * model.passive, "dim"
    )
    yield from (Text(each, "dim") for each in model.caveats())
