"""The envelope 1 + P that bounds every cascade, and the bands that it defines."""

from __future__ import annotations

import numpy as np

from stubcalc.core.bands import Spectrum
from stubcalc.core.response import Response
from stubcalc.core.search import Curve, crossings, peaks
from stubcalc.core.types import CENTRE, Array, Band

_LEVEL = 5e-11  # mismatches this close are equal


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def p_function(spectrum: Spectrum, beta: Array, response: Response) -> Array:
    """P = (L − 1)/(1 − x²): negative in a stop band, and its limit where a gap closes."""
    d, b, c = spectrum.bloch_terms(beta, response)
    opening = np.where(b == response.b, response.opening, b * c - d * d)
    p = (d * d + 0.25 * (b - c) ** 2) / opening
    return np.where(opening == 0, np.inf, p)


def envelope(spectrum: Spectrum, beta: Array, response: Response | None = None) -> Array:
    """The mismatch that no cascade exceeds; infinite in a stop band."""
    response = response or spectrum.respond(beta)
    p = p_function(spectrum, beta, response)
    return np.arcsinh(np.sqrt(np.where(np.signbit(p) | response.blocked, np.inf, p)))


class Profile:
    """A mismatch sampled with all its peaks, so that its samples bound it between them."""

    def __init__(self, curve: Curve, beta: Array, values: Array, infinite_at: Array) -> None:
        values[np.searchsorted(beta, infinite_at)] = np.inf
        self.curve = curve
        self.peaks, heights = peaks(curve, beta, values)
        beta, values = np.concatenate([beta, self.peaks]), np.concatenate([values, heights])
        order = beta.argsort(kind="stable")
        self.beta, self.values = beta[order], values[order]

    def over(self, band: Band) -> tuple[Array, Array]:
        """The samples in a band, both its ends included."""
        first, after = (
            np.searchsorted(self.beta, band[0]),
            np.searchsorted(self.beta, band[1], "right"),
        )
        beta, values = self.beta[first:after], self.values[first:after]
        if len(beta) and (beta[0], beta[-1]) == band:
            return beta, values
        ends = self.curve(np.array(band))
        return np.concatenate([band[:1], beta, band[1:]]), np.concatenate(
            [ends[:1], values, ends[1:]]
        )

    @property
    def centre(self) -> float:
        """The value at f0."""
        return float(self.values[np.searchsorted(self.beta, CENTRE)])

    def crossings(self, level: float, inside: Array, outside: Array) -> Array:
        """Where the curve rises through `level`, between the samples at two arrays of indices."""
        target = np.tanh(level)  # |S11| stays finite in a stop band, as the secant needs
        return crossings(
            lambda beta: np.tanh(self.curve(beta)) - target,
            self.beta[inside],
            self.beta[outside],
            np.minimum(np.tanh(self.values[inside]) - target, 0.0),
            np.tanh(self.values[outside]) - target,
        )

    def band_within(self, level: float) -> Band | None:
        """The band with f0 inside it over which the curve stays at or under `level`.

        Its top is infinite if the curve stays under the level to the last sample.
        """
        if self.centre > level + _LEVEL or self.centre == np.inf:
            return None
        middle = int(np.searchsorted(self.beta, CENTRE))
        above = (self.values > level + _LEVEL).nonzero()[0]
        edges = {}
        for way, beyond in ((-1, above[above < middle][-1:]), (1, above[above > middle][:1])):
            if len(beyond):
                if self.values[middle : beyond[0] : way].min() > level - _LEVEL:
                    return None  # it rises straight from f0
                edges[way] = beyond[0]
        outside = np.array(list(edges.values()), dtype=int)
        found = self.crossings(level, outside - np.array(list(edges), dtype=int), outside)
        ends = dict(zip(edges, found.tolist(), strict=True))
        return ends.get(-1, 0.0), ends.get(1, np.inf)


def highest(beta: Array, values: Array) -> tuple[float, float]:
    """The largest value and its place: of equal peaks, the lowest in frequency."""
    top = float(values.max())
    equal = values >= top * (1 - 1e-10)
    beta, values = beta[equal], values[equal]
    first_peak = beta < beta.min() + 0.01
    return top, float(beta[first_peak][values[first_peak].argmax()])
