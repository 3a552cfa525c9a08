from __future__ import annotations

import click

from stubcalc.cli.options import (
    DEGREES,
    NAMES,
    OHMS,
    Loader,
    one_of,
    preset_argument,
    preset_options,
)
from stubcalc.cli.output import deliver, file_option


@click.command("optimize")
@preset_argument()
@click.option(
    "--vary",
    type=NAMES,
    default="impedances",
    show_default=True,
    help="Names such as rho1, len2 or elements.2.z; or impedances, lengths.",
)
@click.option("--min-z", type=OHMS, help="[default: 0.4 z0]")
@click.option("--max-z", type=OHMS, help="[default: 2.4 z0]")
@click.option("--min-length", type=DEGREES, help="[default: half the start]")
@click.option("--max-length", type=DEGREES, help="[default: twice the start]")
@click.option(
    "--goal",
    type=one_of("vswr", "margin"),
    help="The lowest VSWR that keeps the rest of the spec, or the most margin on all of it. "
    "[default: vswr]",
)
@preset_options(models=(), measured=False)
@file_option("Write the preset to a file.")
def command(
    source: str,
    vary: list[str],
    min_z: float | None,
    max_z: float | None,
    min_length: float | None,
    max_length: float | None,
    goal: str | None,
    load: Loader,
    path: str | None,
) -> None:
    """Vary a section to meet its spec best, and write the preset.

    With -n any, it lowers the envelope and closes every hidden stop band. If any part of the
    spec is not met, it writes nothing and exits 1.

    \b
    Example:
      stubcalc optimize four-stub-chebyshev -n any --band 53.03:126.97deg \\
          --max-z 58 -o safe.toml
    """
    from stubcalc.report.optimize import optimize_page
    from stubcalc.study.optimize import optimize

    preset = load(source)
    with preset.blamed():
        result = optimize(preset, goal, vary, (min_z, max_z), (min_length, max_length))
    deliver(result.design.preset.text, optimize_page(result), path)
