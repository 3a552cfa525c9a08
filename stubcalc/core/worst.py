"""The worst case of a finite cascade."""

from __future__ import annotations

import math

import numpy as np

from stubcalc.core.bands import Spectrum
from stubcalc.core.envelope import Profile, highest
from stubcalc.core.search import distinct, peaks
from stubcalc.core.types import Band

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
