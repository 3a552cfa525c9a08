from __future__ import annotations

import click

from stubcalc import limits
from stubcalc.cli.options import DEGREES, OHMS, VSWR, Value, one_of
from stubcalc.cli.synth.brief import synthesiser
from stubcalc.design import line
from stubcalc.formats import units
from stubcalc.report import designs
from stubcalc.report.page import Page
from stubcalc.study import synth
from stubcalc.study.synth import Brief, Design, PlainLine


@click.command("line")
@click.option("--z", type=OHMS, required=True, help="The plain line's impedance.")
@click.option("--length", type=DEGREES, required=True, help="Its length at f0.")
@click.option(
    "--type", "section_type", type=one_of(*line.TYPES), default=line.TYPES[0], show_default=True
)
@click.option("--rho1", type=OHMS, required=True, help="The sections' lines: above --z.")
@click.option("--rho2", type=OHMS, required=True, help="Their open stubs.")
@click.option(
    "-n",
    "--count",
    type=Value("n", units.whole, limits.COUNT),
    default=1,
    show_default=True,
    help="Sections in cascade.",
)
@click.option(
    "--band",
    metavar="LOW:HIGH",
    help="Lower the worst VSWR over this band, holding the phase at f0.",
)
@click.option("--max-vswr", type=VSWR, help="The limit over the band.")
@synthesiser(z0_default="--z")
def command(
    brief: Brief,
    z: float,
    length: float,
    section_type: str,
    rho1: float,
    rho2: float,
    band: str | None,
    max_vswr: float | None,
) -> tuple[Design, Page]:
    """Open-stub sections that stand in for a longer line.

    \b
    Example:
      stubcalc synth line --z 50 --length 90 --rho1 100 --rho2 50 -n 4
    """
    plain = PlainLine(z, length)
    design, report = synth.line_equivalent(section_type, brief, plain, (rho1, rho2), band, max_vswr)
    return design, designs.line_page(design, plain, report)
