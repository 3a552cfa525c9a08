"""The panels whose horizontal axis is frequency."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from stubcalc.core.types import CENTRE, Array
from stubcalc.errors import InputError
from stubcalc.report import words
from stubcalc.report.plots.canvas import COLOURS
from stubcalc.report.plots.traces import Trace

_LABELS = {
    "loss": "Loss, dB",
    "vswr": "VSWR",
    "a11": "a11",
    "p": "P",
    "bloch_z_ohm": "Bloch impedance, Ω",
    "bloch_phase_deg": "Bloch phase, °",
    "bloch_loss_db": "Bloch attenuation, dB",
    "phase-error": "Phase ahead of a plain line, °",
}


class Panels:
    """Draws several traces on shared axes: in hertz if all of them know it, otherwise in β."""

    def __init__(self, traces: Sequence[Trace]) -> None:
        self.traces, self.overlaid = traces, len(traces) > 1
        self.scale, self.unit = 0.0, ""
        if all(trace.preset.axis_hz for trace in traces):
            top = max(
                trace.sweep.band[1] / CENTRE * (trace.preset.axis_hz or 0) for trace in traces
            )
            self.scale, self.unit = words.prefixed(top, "Hz")
        elif not all(trace.preset.has_degrees for trace in traces):
            raise InputError("these share no frequency axis: pass --f0")
        colours = cycle(COLOURS)
        self.colours = [[next(colours) for _ in trace.counts or [0]] for trace in traces]

    def x(self, trace: Trace, beta: Any) -> Array:
        return np.asarray(beta) * (
            (trace.preset.axis_hz or 0) / CENTRE / self.scale if self.scale else 1
        )

    def cascades(self) -> Iterator[tuple[Trace, int, dict[str, Any]]]:
        """Each cascade to draw, with its line's style."""
        for trace, colours in zip(self.traces, self.colours, strict=True):
            for count, colour in zip(trace.counts, colours, strict=False):
                yield (
                    trace,
                    count,
                    {
                        "color": colour,
                        "linewidth": 1.3,
                        "zorder": 1.9 + 0.1 / count,  # a long cascade is dense: keep it behind
                        "label": self._label(trace, words.sections(count)),
                    },
                )

    def draw(self, axes: Axes, kind: str, top: float | None) -> None:
        if kind in ("loss", "vswr"):
            self._mismatch(axes, "loss_db" if kind == "loss" else kind, top)
        elif kind == "phase-error":
            self._phase_error(axes)
        else:
            self._one_section(axes, kind)
        for trace in self.traces:
            self._shade(axes, trace)
        ends = np.concatenate([self.x(trace, trace.sweep.band) for trace in self.traces])
        if ends.max() > ends.min():
            axes.set_xlim(ends.min(), ends.max())
        axes.set_ylabel(_LABELS[kind])

    def label_frequency(self, first: Axes, last: Axes) -> None:
        last.set_xlabel(f"Frequency, {self.unit}" if self.scale else "β = 90°·f/f0, °")
        centres = {trace.preset.f0 for trace in self.traces}
        if self.scale and len(centres) == 1 and (f0 := centres.pop()):
            ratio = CENTRE * self.scale / f0
            degrees = first.secondary_xaxis(
                "top",
                functions=(lambda f: np.multiply(f, ratio), lambda beta: np.divide(beta, ratio)),
            )
            degrees.set_xlabel("β, °")

    def _label(self, trace: Trace, text: str) -> str:
        return f"{words.heading(trace.preset)[:40]}: {text}" if self.overlaid else text

    def _line(self, axes: Axes, trace: Trace, values: Array, **style: Any) -> None:
        marker = "." if len(values) < 30 else None  # a few samples are not a curve
        axes.plot(self.x(trace, trace.beta), values, marker=marker, **style)

    def _mismatch(self, axes: Axes, name: str, top: float | None) -> None:
        """The axis shows the pass band; a curve leaves through the top on its way to a pole."""
        floor = float(name == "vswr")
        curves = [
            (trace, trace.curve(name, count), style) for trace, count, style in self.cascades()
        ]
        peaks = [trace.in_band(values).max(initial=floor) for trace, values, _ in curves]
        for trace, colours in zip(self.traces, self.colours, strict=True):
            bound = trace.curve(f"envelope_{name}")
            if np.isfinite(bound).any():
                colour = colours[-1] if self.overlaid else "black"
                label = "envelope" if trace.preset.passive else "envelope (estimate)"
                curves.append(
                    (
                        trace,
                        bound,
                        {
                            "color": colour,
                            "linestyle": "--",
                            "linewidth": 1.1,
                            "label": self._label(trace, label),
                        },
                    )
                )
                peaks.append(trace.typical(bound))
            if trace.preset.model == "microstrip" and trace.counts:
                ideal = trace.curve(f"ideal_{name}", trace.counts[-1])
                label = self._label(trace, f"{words.sections(trace.counts[-1])}, ideal")
                curves.append(
                    (
                        trace,
                        ideal,
                        {"color": colours[-1], "linestyle": ":", "linewidth": 1.1, "label": label},
                    )
                )
            if name == "vswr" and trace.preset.max_vswr and trace.band:
                limit = trace.preset.max_vswr
                axes.plot(
                    self.x(trace, trace.band),
                    [limit] * 2,
                    "|-",
                    color="#b00020",
                    linewidth=1.6,
                    markersize=9,
                    label="spec",
                )
                peaks.append(limit)
        top = top or floor + min(max(1.6 * (max(peaks) - floor), 0.05), 9.0 if floor else 60.0)
        for trace, values, style in curves:
            beyond = values > 100 * top
            inner = beyond & np.append(beyond[1:], True) & np.append(True, beyond[:-1])
            self._line(axes, trace, np.where(inner, np.nan, np.minimum(values, 100 * top)), **style)
        lowest = (
            min(np.nanmin(values, initial=floor) for _, values, _ in curves) if curves else floor
        )
        axes.set_ylim(max(lowest, -200.0), top)

    def _phase_error(self, axes: Axes) -> None:
        for trace, count, style in self.cascades():
            self._line(axes, trace, trace.broken(trace.curve("phase_error_deg", count)), **style)
        axes.axhline(0, color="black", linewidth=0.6)

    def _one_section(self, axes: Axes, name: str) -> None:
        typical = []
        for trace, colours in zip(self.traces, self.colours, strict=True):
            values = trace.curve(name)
            values = trace.broken(values, at_edges=name in ("p", "bloch_z_ohm"))
            style = {"label": words.heading(trace.preset)[:40]} if self.overlaid else {}
            self._line(
                axes,
                trace,
                np.clip(values, -1e9, 1e9),
                color=colours[0] if self.overlaid else "#333333",
                linewidth=1.3,
                **style,
            )
            typical.append(trace.typical(values))
        if name == "a11":
            for level in (-1, 1):
                axes.axhline(level, color="#b00020", linestyle="--", linewidth=1, label="a11 = ±1")
            axes.set_ylim(-2, 2)
        elif name == "p":
            reach = max(8 * max(typical), 1e-3)
            axes.set_ylim(-reach if reach > 1.5 else 0, reach)  # P ≤ −1 in a stop band
            axes.axhline(0, color="black", linewidth=0.6)
        elif name == "bloch_z_ohm":
            axes.axhline(
                self.traces[0].preset.z0, color="black", linestyle=":", linewidth=1, label="z0"
            )
            axes.set_ylim(0, 2.2 * max(*typical, self.traces[0].preset.z0))

    def _shade(self, axes: Axes, trace: Trace) -> None:
        """An outline of fixed width keeps a hairline gap visible at any scale."""
        low, high = trace.sweep.band
        for gap in trace.model.stopbands:
            if gap[1] < low or gap[0] > high:
                continue
            hidden = gap in trace.hidden
            colour = "#e8453c" if hidden else "#777777"
            narrow = gap[1] - gap[0] < 0.004 * (high - low)
            alpha = 0.7 if narrow else (0.3 if hidden else 0.16) / math.sqrt(len(self.traces))
            label = "hidden stop band" if hidden else "stop band"
            axes.axvspan(
                *self.x(trace, gap),
                color=colour,
                alpha=alpha,
                linewidth=1.4 * narrow,
                label=label,
                zorder=0.8,
            )
