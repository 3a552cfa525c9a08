from __future__ import annotations

import click

from stubcalc import words
from stubcalc.cli.options import Loader, preset_argument, preset_options
from stubcalc.cli.output import Output, output_options
from stubcalc.errors import InputError
from stubcalc.formats import drawing
from stubcalc.formats.files import suffix, whole_file
from stubcalc.report.layout import layout_page
from stubcalc.study.layout import artwork


@click.command("layout")
@preset_argument()
@preset_options(models=(), measured=False)
@output_options("Draw the copper to .svg or .dxf; .txt, .csv and .json take the table.")
def command(source: str, load: Loader, out: Output) -> None:
    """Microstrip widths and corrected lengths, ready to etch.

    Needs f0 and a [substrate], which --set can supply. Laminates: fr4, ro4350b, ro4003c, rt5880.

    \b
    Example:
      stubcalc layout pi-short -n 2 --f0 3GHz --set laminate=ro4350b \\
          --set height=0.508mm -o copper.svg
    """
    out.spare(source)
    if suffix(out.path or "") not in ("", ".svg", ".dxf", ".txt", ".csv", ".json"):
        raise InputError(f"{out.path}: name a drawing .svg or .dxf, or a table .txt, .csv or .json")
    preset = load(source)
    with preset.blamed():
        art = artwork(preset)
    if out.path and suffix(out.path) in (".svg", ".dxf"):
        as_svg = suffix(out.path) == ".svg"
        picture = (
            drawing.svg(art.copper, words.heading(preset)) if as_svg else drawing.dxf(art.copper)
        )
        with whole_file(out.path) as file:
            file.write(picture)
        out = out._replace(path=None)
    out.rows(art.rows, lambda rows: layout_page(art._replace(rows=rows)))
