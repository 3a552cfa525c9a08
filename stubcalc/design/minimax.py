"""One local descent of the worst mismatch over a band, by sequential quadratic programming."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.linalg import qr
from scipy.optimize import minimize

from stubcalc.core.response import Response
from stubcalc.core.types import Array, Band
from stubcalc.design.numerics import with_jacobian
from stubcalc.models.model import Trials

Rows: TypeAlias = Callable[[Array], Array]  # from rows of unknowns to rows of values
_MOST_POINTS = 1200


class Landscape(NamedTuple):
    """What a descent needs. The unknowns x are the logarithms of the variables' changes."""

    respond: Callable[[Array, Array], Response]  # rows of x, and β
    trials: Callable[[Array, Array, int], Trials]  # and a count
    low: Array
    high: Array
    band: Band
    floor: Rows  # further constraints, each to stay ≥ 0


def descend_cascade(land: Landscape, x: Array, count: int, turning: float) -> Array:
    """Lower the worst mismatch of `count` sections, whose θ moves by `turning` radians."""

    def mismatch(rows: Array, beta: Array) -> Array:
        return np.minimum(land.trials(rows, beta, count).mismatch, 50.0)

    points = int(min(40 + 5 * count * turning, _MOST_POINTS))
    coarse, fine = (np.linspace(*land.band, n) for n in (points, 12 * points))
    beta = coarse
    for _ in range(3):

        def room(rows: Array, beta: Array = beta) -> Array:
            return np.hstack(
                [rows[:, -1:] - mismatch(rows[:, :-1], beta), land.floor(rows[:, :-1])]
            )

        start = np.append(x, mismatch(x[None], beta).max())
        x = _lowest(room, None, start, np.append(land.low, 0), np.append(land.high, 60))[:-1]
        beta = np.concatenate([beta, _near_peaks(fine, mismatch(x[None], fine)[0])])
    return x


def descend_envelope(land: Landscape, x: Array, beta: Array, theta: Array) -> Array | None:
    """Lower the envelope, with every gap in the band closed; None if they will not close.

    `theta` is the Bloch phase at the start, over `beta`. A gap lies wherever it passes a multiple
    of π. Its place becomes one more unknown, at which b = c = d = 0 is an equality constraint;
    and the samples of the envelope move with those places, so none falls on a 0/0.
    """
    first, last = np.floor(theta[0] / np.pi + 1e-9), np.ceil(theta[-1] / np.pi - 1e-9)
    orders = np.arange(first + 1, last)
    knots = [
        beta[np.abs(theta - k * np.pi) <= np.abs(theta - k * np.pi).min()].mean() for k in orders
    ]
    size, gaps, (bottom, top) = len(x), len(orders), land.band
    bottom = max(bottom, 1e-3 * top)
    low = np.concatenate([land.low, np.full(gaps, np.radians(bottom))])
    high = np.concatenate([land.high, np.full(gaps, np.radians(top))])

    def openings(rows: Array) -> Array:
        at_knots = land.respond(rows[:, :size], np.degrees(rows[:, size : size + gaps]))
        return np.hstack([at_knots.b, at_knots.c, at_knots.d])

    def terms(rows: Array, place: Array) -> tuple[Array, Array]:
        """|Γ| of the envelope is their ratio. `place` counts the stretches between the gaps."""
        ends = np.pad(
            np.degrees(rows[:, size : size + gaps]),
            ((0, 0), (1, 1)),
            constant_values=((0, 0), (bottom, top)),
        )
        stretch = np.minimum(place.astype(int), gaps)
        along = place - stretch
        response = land.respond(
            rows[:, :size], ends[:, stretch] * (1 - along) + ends[:, stretch + 1] * along
        )
        to_gap = np.minimum(np.where(stretch > 0, along, 1), np.where(stretch < gaps, 1 - along, 1))
        weight = 1 / np.minimum(4 * to_gap, 1)
        return response.reflected * weight, 0.5 * (response.b + response.c) * (-1) ** (
            first + stretch
        ) * weight

    def places(each: int) -> Array:
        inner = np.linspace(2e-3, 1 - 2e-3, each) + np.arange(gaps + 1)[:, None]
        return np.concatenate([[0.0], inner.ravel(), [gaps + 1.0]])

    closed = _closed(openings, np.append(x, np.radians(knots)), low, high)
    if closed is None:
        return None
    needed = _independent(with_jacobian(openings, closed)[1])
    place, fine, point = places(25), places(400), np.append(closed, 0.9)
    for _ in range(3):

        def room(rows: Array, place: Array = place) -> Array:
            reflected, sine = terms(rows, place)
            return np.hstack([rows[:, -1:] * sine - reflected, land.floor(rows[:, :size])])

        shut = (lambda rows: openings(rows)[:, needed]) if len(needed) else None
        point = _lowest(room, shut, point, np.append(low, 0), np.append(high, 1))
        reflected, sine = terms(point[None], fine)
        place = np.concatenate([place, _near_peaks(fine, (reflected / np.maximum(sine, 1e-30))[0])])
    closed = _closed(openings, point[:-1], low, high)
    return None if closed is None else closed[:size]


def _lowest(room: Rows, shut: Rows | None, start: Array, low: Array, high: Array) -> Array:
    """Minimise the last unknown, keeping `room` ≥ 0 and `shut` = 0."""

    def constraint(kind: str, function: Rows) -> dict[str, object]:
        @lru_cache(maxsize=1)
        def both(key: bytes) -> tuple[Array, Array]:
            return with_jacobian(function, np.frombuffer(key))

        return {
            "type": kind,
            "fun": lambda x: both(x.tobytes())[0],
            "jac": lambda x: both(x.tobytes())[1],
        }

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # SLSQP steps a rounding past a bound
        found = minimize(
            lambda x: x[-1],
            start,
            jac=lambda x: np.eye(len(x))[-1],
            method="SLSQP",
            bounds=list(zip(low, high, strict=True)),
            constraints=[constraint("ineq", room), *([constraint("eq", shut)] if shut else [])],
            options={"maxiter": 80, "ftol": 1e-11},
        )
    return np.clip(found.x, low, high) if np.isfinite(found.x).all() else start


def _near_peaks(places: Array, values: Array) -> Array:
    """The places of the highest local maxima, and their neighbours."""
    padded = np.pad(values, 1)
    tops = (
        (values >= padded[:-2]) & (values >= padded[2:]) & (values > 0.8 * values.max())
    ).nonzero()[0]
    tops = tops[np.argsort(-values[tops], kind="stable")[:40]]
    return places[np.clip(tops[:, None] + [-2, 0, 2], 0, len(places) - 1)].ravel()


def _closed(openings: Rows, x: Array, low: Array, high: Array) -> Array | None:
    """The nearest point at which every gap is closed to rounding, by Gauss-Newton."""
    for _ in range(40):
        residual, jacobian = with_jacobian(openings, x)
        if np.abs(residual).max(initial=0.0) < 1e-13:
            return x
        if not np.isfinite(jacobian).all():
            return None
        move = -np.linalg.lstsq(jacobian, residual, rcond=1e-7)[0]
        stuck = ((x <= low + 1e-9) & (move < 0)) | ((x >= high - 1e-9) & (move > 0))
        if np.abs(residual).max() < 1e-6:  # only polishing: leave what is on a bound there
            stuck |= (x <= low + 1e-9) | (x >= high - 1e-9)
        move = -np.linalg.lstsq(jacobian * ~stuck, residual, rcond=1e-7)[0]
        x = np.clip(x + move / max(1.0, np.abs(move).max() / 0.3), low, high)
    return x if np.abs(residual).max() < 1e-10 else None


def _independent(jacobian: Array) -> Array:
    """The constraints that do not follow from others, as those of mirror-image gaps do."""
    if not len(jacobian):
        return np.array([], dtype=int)
    triangle, order = qr(jacobian.T, mode="r", pivoting=True)
    size = np.abs(np.diag(triangle))
    return np.sort(order[: int((size > 1e-6 * size[0]).sum())])
