"""Exact equal-ripple filters of shorted quarter-wave stubs.

With m quarter waves of connecting line in all, L = 1 + ε²F², where
F = cos(m·arccos(cos β/cos βc) + arccos(tan βc/tan β)). For a symmetric ladder (b − c)/2·sin β is
a polynomial in cos β of the same form as εF·sin β, so the two are equal everywhere once they are
equal at enough points. Newton's method solves that, starting from a band so narrow that the
lumped prototype is right, and widening it step by step.
"""

from __future__ import annotations

import math

import numpy as np

from stubcalc import rounding
from stubcalc.core.elements import Ladder, Line, Part, Stub
from stubcalc.core.sections import mirrored
from stubcalc.core.types import Array
from stubcalc.core.varied import respond_varied
from stubcalc.design.bounds import Bounds
from stubcalc.design.numerics import with_jacobian
from stubcalc.errors import UnreachableError

FEWEST_STUBS, MOST_STUBS = 2, 15


def ripple_factor(ripple_db: float) -> float:
    """ε."""
    return math.sqrt(math.expm1(ripple_db * math.log(10) / 10))


def half_filter(
    stubs: int, ripple_db: float, low: float, spacing: int, z0: float, bounds: Bounds
) -> Array:
    """Impedances in ohms from one end to the centre: stub, line, stub and so on.

    The band is centred on f0 and starts at β = `low`. With 90° lines the stubs are all equal,
    unless the freedom that this uses up is needed to keep within the bounds.
    """
    z = z0 * _Problem(stubs, ripple_factor(ripple_db), spacing).solve(low)
    if not bounds.hold(z) and spacing == 90 and stubs > 2:
        z = _rescaled(z, bounds)
    if not bounds.hold(z):
        nearest = Bounds(rounding.down(z.min() * (1 - 1e-6)), rounding.up(z.max() * (1 + 1e-6)))
        raise UnreachableError(
            f"this filter does not fit {bounds}: the nearest takes {nearest}. "
            "A narrower band lowers the stubs' impedance, and a wider one raises it"
        )
    return z


class _Problem:
    def __init__(self, stubs: int, epsilon: float, spacing: int) -> None:
        self.epsilon, self.spacing = epsilon, spacing
        self.order = (stubs - 1) * spacing // 90 + 1
        # Which unknown sets each element of the first half.
        place = np.arange(stubs)
        self.unknown = place if spacing == 180 else (place % 2) * (place + 1) // 2
        half: list[Part] = [
            Line(1.0, spacing, str(k)) if i % 2 else Stub("short", Line(1.0, 90.0, str(k)))
            for i, k in enumerate(self.unknown)
        ]
        self.ladder = Ladder(tuple(mirrored(half)))

    def solve(self, low: float) -> Array:
        """Follow the solution, as ln Z against ln tan βc, from a narrow band to the one wanted."""
        g = _prototype(self.order, self.epsilon)
        goal = math.log(math.tan(math.radians(low)))
        at = max(goal, -math.log(0.01 * min(g.min(), 1.0)))
        x = self._newton(self._narrow_band(g, math.exp(-at)), at)
        slope, step = np.zeros(self.unknown.max() + 1), 0.25
        while x is not None and at > goal:
            to = max(goal, at - step)
            found = self._newton(x + slope * (to - at), to)
            if found is not None:
                slope, x, at, step = (found - x) / (to - at), found, to, min(1.5 * step, 0.5)
            elif (step := step / 3) < 1e-4:
                break
        if x is None or at > goal:
            widest = 180 / math.degrees(math.atan(math.exp(at))) - 1
            reach = f"; the widest band found has a ratio of {widest:.4g}" * (x is not None)
            raise UnreachableError(f"no such filter with positive impedances was found{reach}")
        return np.exp(x)[self.unknown]

    def _narrow_band(self, g: Array, half_width: float) -> Array:
        """Stubs are resonators; a 90° line is an inverter, and a 180° line a series resonator."""
        size = self.unknown.max() + 1
        if self.spacing == 90:
            return np.log([half_width / g[0], *(np.sqrt(g[:-1] * g[1:]) / g[0])[: size - 1]])
        return np.log(
            np.where(np.arange(size) % 2, g[:size] / (2 * half_width), half_width / g[:size])
        )

    def _newton(self, x: Array, log_tan: float) -> Array | None:
        edge = math.atan(math.exp(log_tan))
        angle = np.arange(len(x)) * np.pi / self.order
        beta = np.arccos(math.cos(edge) * np.cos(angle))
        beta[0] = edge
        second = np.arccos(np.minimum(math.tan(edge) / np.tan(beta), 1.0))
        second[0] = 0.0
        wanted = np.cos((self.order - 1) * angle + second)

        def error(rows: Array) -> Array:
            factors = {str(k): np.exp(rows[:, k, None]) for k in range(len(x))}
            response = respond_varied(self.ladder, np.degrees(beta), 1.0, factors)
            return 0.5 * response.unscaled(response.b - response.c) / self.epsilon - wanted

        for _ in range(12):
            residual, jacobian = with_jacobian(error, x)
            if not np.isfinite(jacobian).all():
                break
            move = np.linalg.lstsq(jacobian, residual, rcond=None)[0]
            if np.abs(move).max() > 1:
                break
            x = x - move
            if np.abs(residual).max() < 1e-7:
                return x
        return None


def _prototype(order: int, epsilon: float) -> Array:
    """The element values g1…gn of the lumped Chebyshev low-pass filter."""
    gamma = math.sinh(math.asinh(1 / epsilon) / order)
    a = np.sin((2 * np.arange(order) + 1) * np.pi / (2 * order))
    g = [2 * a[0] / gamma]
    for k in range(1, order):
        g.append(4 * a[k - 1] * a[k] / ((gamma**2 + math.sin(k * math.pi / order) ** 2) * g[-1]))
    return np.array(g)


def _rescaled(half: Array, bounds: Bounds) -> Array:
    """The filter with the same response whose impedances lie best within the bounds.

    With every length 90°, scaling an inner node's row and column of the admittance matrix
    leaves the two-port as it was.
    """
    from scipy.optimize import minimize

    count = len(half)
    y = 1 / np.concatenate([half, half[-2::-1]])

    def beside(lines: Array) -> Array:
        return np.concatenate([lines, [0.0]]) + np.concatenate([[0.0], lines])

    diagonal = y[::2] + beside(y[1::2])
    node = np.minimum(np.arange(count), np.arange(count)[::-1])

    def admittances(x: Array) -> Array:
        scale = np.exp(np.concatenate([[0.0], x[:-1]]))[node]
        scaled = np.empty_like(y)
        scaled[1::2] = y[1::2] * scale[:-1] * scale[1:]
        scaled[::2] = diagonal * scale**2 - beside(scaled[1::2])
        return scaled[:count]

    low, high = bounds.low or 1e-3 * half.min(), min(bounds.high, 1e3 * half.max())

    def room(x: Array) -> Array:
        now, slack = admittances(x), np.exp(x[-1])
        return np.concatenate([slack - now * low, now * high * slack - 1])

    start = np.append(np.zeros(node.max()), math.log(max(low / half.min(), half.max() / high)))
    found = minimize(
        lambda x: x[-1],
        start,
        method="SLSQP",
        bounds=[(-5, 5)] * node.max() + [(-1e-3, 30)],
        constraints={"type": "ineq", "fun": room},
        options={"maxiter": 300, "ftol": 1e-12},
    )
    better = admittances(found.x)
    return 1 / better if better.min() > 0 and found.x[-1] < start[-1] else half
