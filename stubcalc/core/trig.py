"""The sine and cosine of an electrical length, accurate right up to their zeros."""

from __future__ import annotations

import numpy as np

from stubcalc.core.types import Array

# Stands for "zero, approached along the frequency axis". It is far below the spacing of
# floats, so no result moves; but a product such as sin·cot keeps its limit and is not 0·∞.
INFINITESIMAL = 1e-60

_QUARTER_TURN = 90.0 * 90.0  # in the units of β × length
_RADIANS = np.pi / (2 * _QUARTER_TURN)
_ROUNDING = 3e-16  # a product this near a resonance was typed as being on it


def sincos(beta: Array, length: float | Array) -> tuple[Array, Array]:
    """sin θ and cos θ for θ = length·β/90°, both in degrees.

    The product is formed exactly (Dekker's splitting) and reduced in degrees, so that both
    results keep full relative accuracy near a resonance. An exact zero comes back as an
    infinitesimal on the low-frequency side.
    """
    beta_high, length_high = _leading_half(beta), _leading_half(length)
    high = beta_high * length_high
    low = (beta - beta_high) * length + beta_high * (length - length_high)
    half_turns = np.rint(high * (0.5 / _QUARTER_TURN))
    rest = high - half_turns * (2 * _QUARTER_TURN)
    side = np.copysign(1.0, rest)
    to_sin_zero = rest + low
    to_cos_zero = (_QUARTER_TURN * side - rest) - low

    noise = high * _ROUNDING
    step = INFINITESIMAL * length
    np.copyto(to_sin_zero, -step, where=np.abs(to_sin_zero) <= noise)
    np.copyto(to_cos_zero, step, where=np.abs(to_cos_zero) <= noise)

    half_turns *= 0.5
    radians = (np.floor(half_turns) - half_turns) * (4 * _RADIANS) + _RADIANS  # − if odd
    return np.sin(to_sin_zero * radians), np.sin(to_cos_zero * radians * side)


def nearest_turn(angle: Array, estimate: Array | float) -> Array:
    """`angle` plus the whole number of turns that brings it nearest to `estimate`. Radians."""
    return angle + (2 * np.pi) * np.rint((estimate - angle) * (0.5 / np.pi))


def _leading_half(value: float | Array) -> float | Array:
    """The first 26 bits of a float: the product of two such halves is exact."""
    spread = value * 134217729.0
    return spread - (spread - value)
