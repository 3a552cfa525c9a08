import click

from stubcalc.cli.program import Group
from stubcalc.cli.synth import chebyshev, line, shorted


@click.group("synth", cls=Group)
def command() -> None:
    """Design a section from a spec, and write its preset.

    The preset goes to standard output or -o, and a summary to standard error. A request that
    cannot be met writes nothing and exits 1.

    \b
    Example:
      stubcalc synth tee-short --band 2:8GHz --max-vswr 1.5 | stubcalc analyze -
    """


command.add_command(shorted.command_for("tee-short", "T"))
command.add_command(shorted.command_for("pi-short", "Π"))
command.add_command(line.command)
command.add_command(chebyshev.command)
