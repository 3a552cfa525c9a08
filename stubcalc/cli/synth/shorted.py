from __future__ import annotations

import click

from stubcalc.cli.options import VSWR, Value
from stubcalc.cli.synth.brief import synthesiser
from stubcalc.errors import InputError
from stubcalc.formats import units
from stubcalc.report import designs
from stubcalc.report.page import Page
from stubcalc.study import synth
from stubcalc.study.synth import Brief, Design


def command_for(section_type: str, shape: str) -> click.Command:
    text = f"""A shorted-stub {shape} section that meets a VSWR for any count.

    \b
    Examples:
      stubcalc synth {section_type} --band 3:7GHz --max-vswr 1.5
      stubcalc synth {section_type} --kp 2.5 --max-vswr 1.5 --max-z 120
    """

    @click.command(section_type, help=text)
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
        help="The count to write, and to design for if no design suits every count.",
    )
    @synthesiser()
    def run(
        brief: Brief, band: str | None, ratio: float | None, max_vswr: float
    ) -> tuple[Design, Page]:
        if (band is None) == (ratio is None):
            raise InputError("give either --band or --kp")
        design = synth.shorted_section(
            section_type, brief, synth.band_of_ratio(ratio) if ratio else band or "", max_vswr
        )
        return design, designs.design_page(design)

    return run
