from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import click

from stubcalc.cli.options import Loader, preset_argument, preset_options
from stubcalc.cli.output import Output, output_options
from stubcalc.cli.program import BAD_INPUT, NOT_MET
from stubcalc.errors import InputError
from stubcalc.formats.preset import Preset
from stubcalc.report import terminal
from stubcalc.report.page import Page
from stubcalc.study.analysis import Row, analyze


@click.command("analyze")
@preset_argument("sources", nargs=-1)
@preset_options()
@output_options()
def command(sources: tuple[str, ...], load: Loader, out: Output) -> int:
    """Bands, K_П, worst cases and the safe count.

    Gives one row for each preset. A bad file is named, and the rest are still done. The exit
    status is the worst: 1 if a spec is not met, 2 if a file is bad.

    \b
    Examples:
      stubcalc analyze four-stub-chebyshev
      stubcalc analyze tee-short pi-short --band 3:7GHz --max-vswr 1.6 --csv
    """
    out.spare(*sources)
    status = 0
    preset: Preset

    def results() -> Iterator[Row]:
        nonlocal status, preset
        for source in sources:
            try:
                preset = load(source)
                with preset.blamed():
                    row = analyze(preset)
            except InputError as error:
                terminal.complain("Error", error)
                status = BAD_INPUT
                continue
            status = max(status, NOT_MET * (row["meets_spec"] is False))
            yield row

    def page(rows: list[Row]) -> Page:
        from stubcalc.report.analysis import analysis_page, batch_page

        if len(sources) > 1:
            return batch_page(rows)
        ideal = analyze(replace(preset, model="ideal")) if preset.model == "microstrip" else None
        return analysis_page(preset, rows[0], ideal)

    rows = results()
    if first := next(rows, None):
        out.rows(chain([first], rows), page)
    return status
