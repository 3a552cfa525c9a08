from __future__ import annotations

import click

from stubcalc.cli.options import DEGREES, NAMES, OHMS, Loader, preset_argument, preset_options
from stubcalc.cli.output import deliver, file_option
from stubcalc.report import terminal
from stubcalc.report.designs import optimize_page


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
    "--reject",
    metavar="LOSS@FREQ",
    multiple=True,
    help="Keep at least this loss there, as in 20dB@1.5GHz. Can be repeated.",
)
@preset_options(lossy=False)
@file_option("Write the preset to a file.")
def command(
    source: str,
    vary: list[str],
    min_z: float | None,
    max_z: float | None,
    min_length: float | None,
    max_length: float | None,
    reject: tuple[str, ...],
    load: Loader,
    path: str | None,
) -> None:
    """Lower the worst VSWR over the band, and write the preset.

    With -n any, it lowers the envelope and closes every hidden stop band. If the spec's VSWR
    is not reached, it writes nothing and exits 1.

    \b
    Example:
      stubcalc optimize four-stub-chebyshev -n any --band 53.03:126.97deg \\
          --max-z 58 -o safe.toml
    """
    from stubcalc.study.optimize import optimize

    preset = load(source)
    with preset.blamed(), terminal.progress("Searching") as report:
        result = optimize(preset, vary, (min_z, max_z), (min_length, max_length), reject, report)
    deliver(result.design.text, optimize_page(result), path)
