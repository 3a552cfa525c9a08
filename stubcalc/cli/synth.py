from __future__ import annotations

import math
import sys
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from stubcalc import limits
from stubcalc.cli.options import DEGREES, OHMS, VSWR, Command, Value, one_of, stacked
from stubcalc.cli.output import Output, file_option
from stubcalc.core import kp
from stubcalc.design import chebyshev, line
from stubcalc.design.bounds import Bounds
from stubcalc.errors import InputError, located
from stubcalc.formats import units
from stubcalc.report import designs, terminal
from stubcalc.report.page import Page
from stubcalc.study import synthesis
from stubcalc.study.synthesis import Brief, Design, PlainLine


@click.group("synth")
def command() -> None:
    """Design a section from a spec, and write its preset.

    The preset goes to standard output or -o, and a summary to standard error. A request that
    cannot be met writes nothing and exits 1.

    \b
    Example:
      stubcalc synth tee-short --band 2:8GHz --max-vswr 1.5 | stubcalc analyze -
    """


def deliver(design: Design, summary: Page, path: str | None) -> None:
    Output("toml", path).text([design.text])
    terminal.show(summary, sys.stderr)


def synthesiser(z0_default: str = "50") -> Callable[[Command], Command]:
    """The shared options, passed on as `brief`. The command returns its design and summary."""

    def decorate(design: Command) -> Command:
        @wraps(design)
        def run(
            z0: float | None,
            f0: float | None,
            min_z: float | None,
            max_z: float | None,
            path: str | None,
            count: int | None = 1,
            **given: Any,
        ) -> None:
            with located("--min-z and --max-z"):
                bounds = Bounds(min_z or 0.0, max_z or math.inf)
            result, summary = design(
                brief=Brief(z0 or given.get("z") or 50.0, f0, bounds, count), **given
            )
            deliver(result, summary, path)

        return stacked(
            click.option("--z0", type=OHMS, help=f"The port impedance. [default: {z0_default}]"),
            click.option(
                "--f0",
                type=Value("freq", units.hertz),
                help="[default: the middle of a band in hertz]",
            ),
            click.option("--min-z", type=OHMS, help="The lowest impedance allowed."),
            click.option("--max-z", type=OHMS, help="The highest impedance allowed."),
            file_option("Write the preset to a file."),
        )(run)

    return decorate


def _shorted(section_type: str, shape: str) -> None:
    text = f"""A {shape} section that meets a VSWR for any count.

    \b
    Examples:
      stubcalc synth {section_type} --band 3:7GHz --max-vswr 1.5
      stubcalc synth {section_type} --kp 2.5 --max-vswr 1.5 --max-z 120
    """

    @command.command(section_type, help=text)
    @click.option("--band", metavar="LOW:HIGH", help="As in 2:8GHz or 36:144deg.")
    @click.option(
        "--kp",
        "ratio",
        type=Value("ratio", units.positive, units.NUMBER),
        help="The band as f_high/f_low, instead.",
    )
    @click.option("--max-vswr", type=VSWR, required=True, help="The limit over the band.")
    @click.option(
        "-n",
        "--count",
        type=Value("n|any", units.count),
        default="any",
        show_default=True,
        help="The count to write.",
    )
    @synthesiser()
    def run(
        brief: Brief, band: str | None, ratio: float | None, max_vswr: float
    ) -> tuple[Design, Page]:
        if (band is None) == (ratio is None):
            raise InputError("give either --band or --kp")
        design = synthesis.shorted_section(
            section_type, brief, synthesis.band_of_ratio(ratio) if ratio else band or "", max_vswr
        )
        return design, designs.design_page(design)


for _type, _shape in zip(kp.TYPES, ("shorted-stub T", "shorted-stub Π"), strict=True):
    _shorted(_type, _shape)


@command.command("line")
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
def line_command(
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
    design, report = synthesis.line_equivalent(
        section_type, brief, plain, (rho1, rho2), band, max_vswr
    )
    return design, designs.line_page(design, plain, report)


@command.command("chebyshev")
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
def chebyshev_command(
    brief: Brief, stubs: int, ripple: float, band: str, spacing: str
) -> tuple[Design, Page]:
    """An exact equal-ripple shorted-stub filter.

    \b
    Example:
      stubcalc synth chebyshev --stubs 5 --ripple 0.1 --band 3:7GHz
    """
    design = synthesis.chebyshev_filter(brief, band, stubs, ripple, int(spacing))
    return design, designs.filter_page(design)
