from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

import click

from stubcalc.cli.options import Loader, preset_argument, preset_options
from stubcalc.cli.output import Output, output_options
from stubcalc.cli.program import BAD_INPUT, NOT_MET
from stubcalc.errors import InputError
from stubcalc.report import terminal
from stubcalc.report.page import Page
from stubcalc.study.analyze import Analysis, Row


@click.command("analyze")
@preset_argument("sources", nargs=-1)
@preset_options()
@output_options()
def command(sources: tuple[str, ...], load: Loader, out: Output) -> int:
    """What a circuit does, its verdict, and what more sections would do.

    Gives one row for each preset. A bad file is named, and the rest are still done. The exit
    status is the worst: 1 if a spec is not met, 2 if a file is bad.

    \b
    Examples:
      stubcalc analyze four-stub-chebyshev
      stubcalc analyze tee-short pi-short --band 3:7GHz --max-vswr 2 --csv
    """
    out.spare(*sources)
    if len(sources) > 1:
        return _batch(sources, load, out)
    preset = load(sources[0])
    with preset.blamed():
        analysis = Analysis(preset)
        row = analysis.row()

    def page(rows: list[Row]) -> Page:
        from stubcalc.report.analyze import analysis_page

        return analysis_page(analysis, row)

    out.rows([row], page)
    return _status(row)


def _batch(sources: tuple[str, ...], load: Loader, out: Output) -> int:
    from stubcalc.report.analyze import batch_page
    from stubcalc.study.batch import analyze_each

    statuses = {0}

    def good_rows() -> Iterator[Row]:
        for outcome in analyze_each(sources, load):
            statuses.add(_status(outcome))
            if isinstance(outcome, InputError):
                terminal.complain("Error", outcome)
            else:
                yield outcome

    rows = good_rows()
    if first := next(rows, None):
        out.rows(chain([first], rows), batch_page)
    return max(statuses)


def _status(outcome: Row | InputError) -> int:
    if isinstance(outcome, InputError):
        return BAD_INPUT
    return NOT_MET if outcome["meets_spec"] is False else 0
