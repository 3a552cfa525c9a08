"""Pictures, drawn with Matplotlib."""

from stubcalc.errors import require

require("matplotlib", "plot", "drawing a plot")
