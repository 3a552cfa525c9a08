"""The values that give a section the lowest worst-case VSWR over a band."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stubcalc.core import mismatch
from stubcalc.core.elements import Ladder
from stubcalc.core.ideal import Ideal
from stubcalc.core.response import Response, respond
from stubcalc.core.types import Array, Band
from stubcalc.design.bounds import Bounds
from stubcalc.design.minimax import Landscape, descend_cascade, descend_envelope
from stubcalc.design.variables import Variable
from stubcalc.design.varied import respond_varied, rounded, with_values

_EXTRA_STARTS = 4
_MANY = 20  # from this count up, the design that is best for any count is a candidate too


class Rejection(NamedTuple):
    """A floor on the loss at one frequency: the cascade's, or one section's for any count."""

    loss_db: float
    beta: float


class Outcome(NamedTuple):
    """A set of values, judged by the exact analysis."""

    values: tuple[float, ...]
    vswr: float
    rejection_db: float


@dataclass(frozen=True)
class Search:
    """A minimax problem. `bounds` has one entry for each variable."""

    section: Ladder
    z0: float
    band: Band
    count: int | None
    variables: Sequence[Variable]
    bounds: Sequence[Bounds]
    rejection: Rejection | None = None

    def by_label(self, values: Sequence[float]) -> dict[str, float]:
        pairs = zip(self.variables, values, strict=True)
        return {label: value for variable, value in pairs for label in variable.labels}

    def variant(self, values: Sequence[float]) -> Ladder:
        return with_values(self.section, self.by_label(values))

    def judge(self, values: Sequence[float]) -> Outcome:
        model = Ideal(self.variant(values), self.z0, self.band)
        loss = math.inf
        if self.rejection:
            loss = float(
                model.curves(np.array([self.rejection.beta]), self.count or 1)["loss_db"]()[0]
            )
        return Outcome(tuple(values), model.worst(self.band, self.count).vswr, loss)

    def rejects(self, outcome: Outcome) -> bool:
        return self.rejection is None or outcome.rejection_db >= self.rejection.loss_db

    def best(self) -> Outcome:
        """The best outcome within the bounds; the start itself, clipped, if none is better.

        If none meets the floor on rejection, the one that comes nearest.
        """
        start = np.array([variable.start for variable in self.variables])
        best = self.judge(self._clipped(start))
        for x in self._descents(start):
            outcome = self.judge(self._clipped(start * np.exp(x)))
            if self.rejects(outcome) and self.rejects(best):
                better = outcome.vswr < best.vswr * (1 - 1e-6)
            else:
                better = outcome.rejection_db > best.rejection_db
            best = outcome if better else best
        return best

    def _clipped(self, values: Array) -> list[float]:
        """Rounded as it will be written, and exactly on a bound that it has reached."""
        result = []
        for value, bounds in zip(values, self.bounds, strict=True):
            reached = [
                end for end in (bounds.low, bounds.high) if math.isclose(value, end, rel_tol=1e-9)
            ]
            result.append(reached[0] if reached else bounds.clip(rounded(value)))
        return result

    def _descents(self, start: Array) -> Iterator[Array]:
        """Local minima from the start, and from a few fixed points spread within the bounds."""
        low, high = np.log(np.array([(each.low, each.high) for each in self.bounds]).T / start)
        land = Landscape(self._respond, low, high, self.band, self._floor)
        spread = np.random.default_rng(0).uniform(0.15, 0.85, (_EXTRA_STARTS, len(start)))
        beta = np.linspace(*self.band, 2001)
        for x in (np.clip(0.0, low, high), *(low + spread * (high - low))):
            section = self.variant(start * np.exp(x))
            theta = respond(section, beta, self.z0, unwrap=True).bloch_phase
            with np.errstate(all="ignore"):  # a trial step may be wild; each result is judged
                found = []
                if self.count is None or self.count >= _MANY:
                    found.append(descend_envelope(land, x, beta, theta))
                if self.count is not None:
                    from_x = found[0] if found and found[0] is not None else x
                    found.append(descend_cascade(land, from_x, self.count, float(np.ptp(theta))))
            yield from (each for each in found if each is not None)

    def _respond(self, rows: Array, beta: Array) -> Response:
        columns = np.exp(rows).T[:, :, None]
        pairs = zip(self.variables, columns, strict=True)
        factors = {label: column for variable, column in pairs for label in variable.labels}
        return respond_varied(self.section, beta, self.z0, factors)

    def _floor(self, rows: Array) -> Array:
        if self.rejection is None:
            return rows[:, :0]
        nu = self._respond(rows, np.array([self.rejection.beta])).cascade(self.count or 1).mismatch
        loss = np.minimum(mismatch.loss_db(nu), 1e3 * self.rejection.loss_db)
        return loss / self.rejection.loss_db - (1 + 1e-7)
