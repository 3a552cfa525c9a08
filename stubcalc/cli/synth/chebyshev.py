from __future__ import annotations

import click

from stubcalc.cli.options import Value, one_of
from stubcalc.cli.synth.brief import synthesiser
from stubcalc.design import chebyshev
from stubcalc.formats import units
from stubcalc.report import designs
from stubcalc.report.page import Page
from stubcalc.study import synth
from stubcalc.study.synth import Brief, Design


@click.command("chebyshev")
@click.option(
    "--stubs",
    type=Value("n", units.whole, chebyshev.MOST_STUBS, chebyshev.FEWEST_STUBS),
    required=True,
    help="From 2 to 15.",
)
@click.option(
    "--ripple",
    type=Value("db", units.positive, units.DECIBELS),
    required=True,
    help="The loss at each ripple's peak.",
)
@click.option("--band", metavar="LOW:HIGH", required=True, help="As in 2:8GHz or 30:150deg.")
@click.option(
    "--spacing",
    type=one_of("90", "180"),
    default="90",
    show_default=True,
    help="Degrees of line between stubs.",
)
@synthesiser()
def command(
    brief: Brief, stubs: int, ripple: float, band: str, spacing: str
) -> tuple[Design, Page]:
    """An exact equal-ripple shorted-stub filter.

    \b
    Example:
      stubcalc synth chebyshev --stubs 5 --ripple 0.1 --band 3:7GHz
    """
    design = synth.chebyshev_filter(brief, band, stubs, ripple, int(spacing))
    return design, designs.filter_page(design)
