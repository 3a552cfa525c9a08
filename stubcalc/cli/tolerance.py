from __future__ import annotations

import click

from stubcalc import limits
from stubcalc.cli.options import Loader, Value, one_of, preset_argument, preset_options
from stubcalc.cli.output import Output, output_options
from stubcalc.errors import InputError, shown
from stubcalc.formats import units
from stubcalc.report.tolerance import ranking_page, yield_page
from stubcalc.study.tolerance import Errors


def _fraction(text: str) -> float:
    text = text.strip().removeprefix("±").removeprefix("+-")
    fraction = 0.0 if text == "0" else units.non_negative(text, units.PERCENT)
    if fraction >= 1:
        raise InputError(f"must be under 100%, got {shown(text)}")
    return fraction


@click.command("tolerance")
@preset_argument()
@click.option(
    "--z-tol",
    type=Value("percent", _fraction),
    help="Impedances are uniform within ± this, as in 3%.",
)
@click.option("--length-tol", type=Value("percent", _fraction), help="And lengths, as in 1%.")
@click.option(
    "--errors",
    type=one_of("independent", "shared"),
    default="independent",
    show_default=True,
    help="In every element of every section, or one process shift for all.",
)
@click.option(
    "--trials", type=Value("n", units.whole, limits.TRIALS), default=10_000, show_default=True
)
@click.option("--seed", type=Value("n", units.whole, 2**53 - 1, 0), default=0, show_default=True)
@click.option("--rank", is_flag=True, help="Give only the parameters, ranked by their effect.")
@preset_options(models=(), measured=False)
@output_options()
def command(
    source: str,
    z_tol: float | None,
    length_tol: float | None,
    errors: str,
    trials: int,
    seed: int,
    rank: bool,
    load: Loader,
    out: Output,
) -> None:
    """Monte Carlo yield, and the parameters that matter most.

    \b
    Example:
      stubcalc tolerance tee-short --z-tol 3% --length-tol 1% --trials 2000
    """
    out.spare(source)
    if z_tol is None and length_tol is None:
        raise InputError("give --z-tol, --length-tol or both, as in --z-tol 3%")
    preset = load(source)
    with preset.blamed():
        study = Errors(preset, z_tol or 0.0, length_tol or 0.0, errors == "shared")
        rows = study.ranking() if rank else [study.row(trials, seed)]
    out.rows(rows, ranking_page if rank else lambda _: yield_page(study, rows[0]))
