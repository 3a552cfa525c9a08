from __future__ import annotations

from collections.abc import Callable
from inspect import cleandoc
from typing import Any

import click

from stubcalc.cli.options import LIMITS, Command, Value, band_option, one_of, stacked
from stubcalc.cli.output import deliver, file_option
from stubcalc.cli.program import Group


@click.group("synth", cls=Group)
def command() -> None:
    """Design a circuit from a spec, and write its preset.

    The preset goes to standard output or -o, and a summary to standard error. A request that
    cannot be met writes nothing and exits 1.

    \b
    Example:
      stubcalc synth tee-short --band 2:8GHz --max-vswr 1.5 | stubcalc analyze -
    """


def _option(names: str, kind: str, text: str, **settings: Any) -> Callable[[Command], Command]:
    return click.option(*names.split(), type=Value(kind), help=text, **settings)


def _add(kind: str, text: str, example: str, *own: Any, cascades: bool = False) -> None:
    """A subcommand. Its options are passed on as they were typed."""

    @command.command(
        kind, help=f"{cleandoc(text)}\n\n\b\nExample:\n  stubcalc synth {kind} {example}"
    )
    @stacked(*own, LIMITS)
    @_option("--z0", "ohms", "The port impedance. [default: 50]")
    @_option("--f0", "freq", "The frequency at which lengths are given. [default: mid-band]")
    @_option("--min-z", "ohms", "The lowest impedance allowed.")
    @_option("--max-z", "ohms", "The highest impedance allowed.")
    @file_option("Write the preset to a file.")
    def run(path: str | None, **options: object) -> None:
        from stubcalc.report.synth import design_page
        from stubcalc.study.synth import synthesised

        design = synthesised(kind, **options)
        deliver(design.preset, design_page(design, cascades=cascades), path)


_BAND = band_option("As in 2:8GHz or 36:144deg.")
_RIPPLE = _option("--ripple", "db", "The loss at each ripple's peak.")

for _kind, _shape in (("tee-short", "T"), ("pi-short", "Π")):
    _add(
        _kind,
        f"A shorted-stub {_shape} section that meets a VSWR for any count.",
        "--band 3:7GHz --max-vswr 1.5",
        _BAND,
        _option("--kp", "ratio", "The band as f_high/f_low, instead."),
        _option("-n --count", "n|any", "The count to design for if no design suits every count."),
        cascades=True,
    )
_add(
    "chebyshev",
    "An exact equal-ripple band-pass filter of shorted stubs.",
    "--stubs 5 --band 3:7GHz --ripple 0.1",
    _BAND,
    _RIPPLE,
    _option("--stubs", "n", "From 2 to 15."),
    click.option(
        "--spacing", type=one_of("90", "180"), help="Degrees between stubs. [default: 90]"
    ),
    cascades=True,
)
_add(
    "line",
    """Open-stub sections that stand in for a longer line.

    Here z0 is --z unless it is given.""",
    "--z 50 --length 90 --rho1 100 --rho2 50 -n 4",
    _option("--z", "ohms", "The plain line's impedance.", required=True),
    _option("--length", "degrees", "Its length at f0.", required=True),
    click.option("--type", type=one_of("tee-open", "pi-open"), help="[default: tee-open]"),
    _option("--rho1", "ohms", "The sections' lines: above --z.", required=True),
    _option("--rho2", "ohms", "Their open stubs.", required=True),
    _option("-n --count", "n", "Sections in cascade. [default: 1]"),
    band_option("Lower the worst VSWR over this band, holding the phase at f0."),
)
