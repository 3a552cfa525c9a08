"""S11 on a Smith chart."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from stubcalc.report.plots.panels import Panels

_GRID = (0.2, 0.5, 1.0, 2.0, 5.0)


def draw_smith(axes: Axes, panels: Panels) -> None:
    """Each locus is bold inside the band, and starts there at a dot."""
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 361))
    line = np.tan(np.linspace(-np.pi / 2, np.pi / 2, 721))
    for value in _GRID:
        for z in (value + 1j * line, np.abs(line) + 1j * value, np.abs(line) - 1j * value):
            gamma = (z - 1) / (z + 1)
            axes.plot(gamma.real, gamma.imag, color="#d5d5d5", linewidth=0.6)
        axes.text(
            (value - 1) / (value + 1),
            0.01,
            f"{value:g}",
            fontsize=7,
            color="#666666",
            ha="right",
            va="bottom",
        )
        for reactance in (value, -value):
            rim = 1.07 * (1j * reactance - 1) / (1j * reactance + 1)
            axes.text(
                rim.real,
                rim.imag,
                f"{reactance:+g}j",
                fontsize=7,
                color="#666666",
                ha="center",
                va="center",
            )
    axes.plot([-1, 1], [0, 0], color="#d5d5d5", linewidth=0.6)
    axes.plot(circle.real, circle.imag, color="#444444", linewidth=0.9)

    for trace, count, style in panels.cascades():
        s11 = trace.curve("s11_re", count) + 1j * trace.curve("s11_im", count)
        axes.plot(s11.real, s11.imag, color=style["color"], linewidth=0.7, alpha=0.45)
        inside = trace.in_band(s11) if trace.preset.band else s11
        axes.plot(
            inside.real,
            inside.imag,
            marker="o",
            markevery=[0] if len(inside) else None,
            markersize=4,
            **style,
        )
    for trace in panels.traces:
        if limit := trace.preset.max_vswr:
            spec = circle * (limit - 1) / (limit + 1)
            axes.plot(spec.real, spec.imag, alpha=0.6, **panels.spec_style(trace))
    axes.set(xlim=(-1.15, 1.15), ylim=(-1.15, 1.15), aspect="equal")
    axes.set_title("S11: bold in band, from the dot at its low end", fontsize=9)
    axes.set_axis_off()
