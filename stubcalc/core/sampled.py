"""The model of a lossy section that is known only at samples: measured, simulated or etched."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from stubcalc.core.mismatch import DB_PER_NEPER
from stubcalc.core.model import Curves
from stubcalc.core.twoport import Chain, TwoPort
from stubcalc.core.types import CENTRE, Array, Band, Worst, meets
from stubcalc.errors import InputError

_LOSSLESS = 1e-7  # nepers per cell: less is the rounding of a file
_LONGEST = 10**6  # counts that safe_count tries


class Sampled:
    """Every figure is exact at the samples `beta`; band edges are interpolated between two.

    The VSWR is the one at port 1. With `centred` false, β is a bare frequency axis with no f0.
    """

    def __init__(self, beta: Array, chain: Chain, z0: float, *, centred: bool = True) -> None:
        self.beta, self.chain, self.z0 = beta, chain, z0
        self.centred = centred and beta[0] <= CENTRE <= beta[-1]

    @cached_property
    def passbands(self) -> list[Band]:
        return _runs(self.beta, self.chain.openness)

    @cached_property
    def stopbands(self) -> list[Band]:
        return _runs(self.beta, 1e-300 - self.chain.openness)

    def hidden_stopbands(self, max_vswr: float) -> list[Band]:
        return [gap for gap in self.stopbands if meets(self.worst(gap, 1).vswr, max_vswr)]

    def resolution(self, band: Band) -> float:
        """The widest step between samples in or across a band; NaN if there is only one."""
        steps = np.diff(self.beta)[(self.beta[1:] > band[0]) & (self.beta[:-1] < band[1])]
        return float(steps.max()) if len(steps) else math.nan

    def centre(self) -> Worst | None:
        if not self.centred:
            return None
        nearest = float(self.beta[np.abs(self.beta - CENTRE).argmin()])
        return self.worst((nearest, nearest), None)

    def kp_band(self, max_vswr: float | None = None) -> Band | None:
        centre = self.centre()
        if centre is None or centre.vswr == math.inf:
            return None
        limit = (max_vswr or centre.vswr) * (1 + 1e-9)
        room = (limit - 1) / (limit + 1) - self._bound
        middle = np.searchsorted(self.beta, centre.at)
        if max_vswr is None and (room[max(middle - 1, 0) : middle + 2] <= 0).any():
            return None  # it rises straight from f0
        for low, high in _runs(self.beta, room):
            if low <= centre.at <= high:
                unknown_below, unknown_above = 0 < low == self.beta[0], high == self.beta[-1]
                return math.nan if unknown_below else low, math.nan if unknown_above else high
        return None

    def inside(self, band: Band) -> Array:
        """The indices of the samples in a band."""
        index = (
            (self.beta >= band[0] * (1 - 1e-9)) & (self.beta <= band[1] * (1 + 1e-9))
        ).nonzero()[0]
        if not len(index):
            raise InputError("the band holds no sample of the section: widen it")
        return index

    def worst(self, band: Band, count: int | None) -> Worst:
        beta = self.beta[self.inside(band)]
        curves = self.curves(beta, count)
        vswr = curves["vswr"]()
        return Worst(
            float(curves["loss_db"]().max()), float(vswr.max()), float(beta[vswr.argmax()])
        )

    def safe_count(self, band: Band, max_vswr: float) -> float:
        limit = (max_vswr - 1) / (max_vswr + 1) * (1 + 1e-10)
        chain = self.chain.at(self.inside(band))
        for count, short in enumerate(chain.short):
            if (np.abs(short.s11) > limit).any():
                return count
        cells = 1
        while cells < _LONGEST:
            doubtful = (chain.reflection_bound(cells) > limit).nonzero()[0]
            if not len(doubtful):
                return math.inf
            chain = chain.at(doubtful)
            tried = np.arange(cells, cells + min(4 * cells, 1 + 2**18 // len(doubtful)))
            suspects = tried[~(chain.reflections(tried[:, None]) <= limit).all(axis=1)]
            for count in (suspects + len(chain.short)).tolist():
                if (np.abs(chain.cascade(count).s11) > limit).any():
                    return count - 1
            cells += len(tried)
        return _LONGEST

    def chain_at(self, beta: Array) -> Chain:
        """The section at frequencies that are among its samples."""
        return self.chain.at(np.searchsorted(self.beta, beta))

    def bound_at(self, beta: Array, chain: Chain) -> Array:
        return self._bound[np.searchsorted(self.beta, beta)]

    def neighbours(self, beta: Array) -> tuple[Array, Array]:
        """The frequencies on either side, between which a slope is taken."""
        index = np.searchsorted(self.beta, beta)
        return self.beta[np.maximum(index - 1, 0)], self.beta[
            np.minimum(index + 1, len(self.beta) - 1)
        ]

    @cached_property
    def _bound(self) -> Array:
        return cascade_bound(self.chain)

    def curves(self, beta: Array, count: int | None) -> Curves:
        chain = self.chain_at(beta)
        curves = _cell_curves(chain, self.z0)
        curves["envelope_vswr"] = lambda: _vswr(self.bound_at(beta, chain))
        curves["envelope_loss_db"] = lambda: _loss_bound(chain, self.bound_at(beta, chain))
        if count is None:
            curves["vswr"], curves["loss_db"] = curves["envelope_vswr"], curves["envelope_loss_db"]
            curves["return_loss_db"] = lambda: _decibels(self.bound_at(beta, chain))
            return curves
        return (
            curves
            | _cascade_curves(chain.cascade(count))
            | {"phase_slope": lambda: self._phase_slope(beta, count)}
        )

    @np.errstate(invalid="ignore")
    def _phase_slope(self, beta: Array, count: int) -> Array:
        below, above = self.neighbours(beta)
        early, late = (self.chain_at(at).cascade(count).log21.imag for at in (below, above))
        return (early - late) / (above - below)


def _cascade_curves(whole: TwoPort) -> dict[str, Callable[[], Array]]:
    return {
        "loss_db": lambda: -DB_PER_NEPER * whole.log21.real,
        "vswr": lambda: _vswr(np.abs(whole.s11)),
        "return_loss_db": lambda: _decibels(np.abs(whole.s11)),
        "s11": lambda: whole.s11,
        "s21": lambda: np.exp(whole.log21),
        "s12": lambda: np.exp(whole.log12),
        "s22": lambda: whole.s22,
        "phase_deg": lambda: np.degrees(whole.log21.imag),
    }


def _cell_curves(chain: Chain, z0: float) -> dict[str, Callable[[], Array]]:
    """a11 is the real part of (A + D)/2; a12 and a21 are the imaginary parts of B and C."""
    cell, one = chain.cell, chain.cascade(1)
    (a, _, _), (_, b, c) = cell.abcd_numerators(), one.abcd_numerators()

    @np.errstate(all="ignore")
    def entry(numerator: Array, of: TwoPort = one) -> Array:
        return 0.5 * numerator * np.exp(-0.5 * (of.log21 + of.log12))

    @np.errstate(all="ignore")
    def bloch_impedance() -> Array:
        defined = (chain.openness > 0) & ~chain.transparent
        return np.where(defined, z0 * np.sqrt(np.abs(b / c)), np.nan)

    return {
        "a11": lambda: entry(a, cell).real,
        "a12_ohm": lambda: entry(b).imag * z0,
        "a21_siemens": lambda: entry(c).imag / z0,
        "bloch_z_ohm": bloch_impedance,
        "bloch_phase_deg": lambda: np.degrees(chain.bloch[2].imag),
        "bloch_loss_db": lambda: DB_PER_NEPER * chain.bloch[2].real,
    }


def cascade_bound(chain: Chain) -> Array:
    """|S11| that no cascade exceeds. At an exactly closed gap, its neighbours give the limit."""
    bound = chain.reflection_bound()
    for short in chain.short:
        bound = np.maximum(bound, np.abs(short.s11))
    beside = np.pad(bound, 1, mode="edge")
    return np.where(chain.transparent, np.maximum(beside[:-2], beside[2:]), bound)


@np.errstate(divide="ignore")
def _loss_bound(chain: Chain, reflection: Array) -> Array:
    """Dissipation grows with every section, so only a lossless cell has a bound on loss."""
    mismatch_loss = -10 * np.log10(np.maximum(1 - reflection**2, 0.0))
    return np.where(np.abs(chain.bloch[2].real) < _LOSSLESS, mismatch_loss, np.inf)


@np.errstate(divide="ignore")
def _vswr(reflection: Array) -> Array:
    return (1 + reflection) / np.maximum(1 - reflection, 0.0)


@np.errstate(divide="ignore")
def _decibels(reflection: Array) -> Array:
    return -20 * np.log10(reflection)


def _runs(beta: Array, value: Array) -> list[Band]:
    """The bands in which `value` is positive, with edges interpolated between samples."""
    positive = value > 0
    i = (positive[1:] != positive[:-1]).nonzero()[0]
    edges = (beta[i] + (beta[i + 1] - beta[i]) * value[i] / (value[i] - value[i + 1])).tolist()
    edges = [float(beta[0])] * bool(positive[0]) + edges + [float(beta[-1])] * bool(positive[-1])
    return list(zip(edges[::2], edges[1::2], strict=True))
