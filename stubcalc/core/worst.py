"""The worst case of a finite cascade, and the longest cascade that is safe."""

from __future__ import annotations

import math

import numpy as np

from stubcalc.core.bands import Spectrum
from stubcalc.core.envelope import ROUNDING, Profile, envelope, highest
from stubcalc.core.response import Response
from stubcalc.core.search import distinct, peaks
from stubcalc.core.types import Array, Band
from stubcalc.limits import COUNT

_GROWTH = 1.12  # of distances from an anchor: four samples or more in each of two ripples
_RIPPLES = 2.5  # examined on each side of an anchor


def worst_cascade(
    spectrum: Spectrum, bound: Profile, band: Band, count: int
) -> tuple[float, float]:
    """The highest mismatch of `count` sections over a band, and where it is.

    In a pass band Lₙ − 1 = P·sin²(nθ), and each ripple touches the envelope P. Where P rises,
    the ripples rise with it, so the highest lies within two ripples of an anchor: a peak of P,
    a band edge, or an end of the band. Only those ripples and the stop bands are searched,
    and the cost hardly depends on the count.
    """
    low, high = band
    zeros = spectrum.zeros[(spectrum.zeros >= low) & (spectrum.zeros <= high)]
    if len(zeros):
        return math.inf, float(zeros[0])
    edges = np.array(spectrum.stopbands).ravel()
    anchors = np.concatenate([band, bound.peaks, edges])
    anchors = anchors[(anchors >= low) & (anchors <= high)]
    # Beside an edge θ goes as the square root of the distance, so ripples shrink as 1/n².
    narrowest = min([high - low, *(b - a for a, b in spectrum.passbands if a < high and b > low)])
    finest = max(0.02 * narrowest / count**2, 1e-14)
    distances = finest * _GROWTH ** np.arange(math.log(max(high - low, finest) / finest, _GROWTH))
    around = anchors[:, None] + np.concatenate([-distances, distances])
    beta = distinct(anchors, around.ravel(), spectrum.nodes)
    beta = beta[(beta >= low) & (beta <= high)]

    section = spectrum.respond(beta)
    values = section.cascade(count).mismatch
    angle = section.folded_phase
    held = np.concatenate([[-np.inf], np.sort(angle[np.searchsorted(beta, anchors)]), [np.inf]])
    after = np.searchsorted(held, angle)
    near = np.minimum(held[after] - angle, angle - held[after - 1]) * count < _RIPPLES * np.pi
    places, heights = peaks(
        lambda at: spectrum.respond(at).cascade(count).mismatch,
        beta,
        values * near,
        floor=0.7 * float((values * near).max()) if values.max() < np.inf else np.inf,
    )
    return highest(np.concatenate([beta, places]), np.concatenate([values, heights]))


def longest_safe(spectrum: Spectrum, bound: Profile, band: Band, level: float) -> int:
    """The largest n such that no cascade of 1 to n sections has a mismatch above `level`.

    One section must meet the level, and the envelope must not. Then n sections can fail only
    where P is over the limit E, and only if nθ comes within arccos √(E/P) of 90° modulo 180°.
    That cheap test runs over many counts at once; the few that it lets through are analysed.
    """
    limits, _ = bound.crossings(level)
    limits = limits[(limits >= band[0]) & (limits <= band[1])]
    beta = distinct(bound.over(band)[0], limits)

    def rate(at: Array) -> Array:
        return _failure_rate(spectrum.respond(at), level)

    beta = distinct(beta, peaks(rate, beta, rate(beta))[0])
    section = spectrum.respond(beta, unwrap=True)
    theta, heights = section.bloch_phase, envelope(spectrum, beta, section)
    heights[np.searchsorted(beta, limits)] = level
    rates = _failure_rate(section, level)
    height, fastest = np.maximum(heights[1:], heights[:-1]), np.maximum(rates[1:], rates[:-1])
    risky = (height > level + ROUNDING) & (fastest > 0)
    if not risky.any():
        return COUNT
    reach = np.arccos(np.sinh(level) / np.sinh(height[risky])) / np.pi
    start, stop = theta[:-1][risky] / np.pi, theta[1:][risky] / np.pi
    earliest = (1 - 1e-9) / fastest[risky]

    first, block = max(2, int(min(earliest.min(), COUNT))), 16
    while first <= COUNT:
        n = np.arange(first, first + block)[:, None]
        hit = np.floor(n * stop + reach - 0.5) >= np.ceil(n * start - reach - 0.5)
        for count in n[(hit & (n > earliest)).any(axis=1), 0].tolist():
            if worst_cascade(spectrum, bound, band, count)[0] > level + ROUNDING:
                return count - 1
        first, block = first + block, min(4 * block, 1 + 2**20 // len(reach))
    return COUNT


@np.errstate(divide="ignore", invalid="ignore")
def _failure_rate(section: Response, level: float) -> Array:
    """1/n for the least real n at which a cascade could reach `level`; smooth across an edge."""
    ratio = np.sinh(level) * section.root / section.reflected
    passing = section.folded_phase / np.arcsin(np.minimum(ratio, 1.0))
    stopped = section.attenuation / np.arcsinh(ratio)
    rate = np.where(section.passing, passing, stopped)
    return np.where(section.root == 0, section.reflected / np.sinh(level), rate)
