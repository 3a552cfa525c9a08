"""The options that every synthesis takes."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from stubcalc.cli.options import OHMS, Command, Value, stacked
from stubcalc.cli.output import deliver, file_option
from stubcalc.design.bounds import Bounds
from stubcalc.errors import located
from stubcalc.formats import units
from stubcalc.study.synth import Brief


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
            deliver(result.text, summary, path)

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
