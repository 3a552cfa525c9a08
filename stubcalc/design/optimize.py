"""The values that give a section the lowest worst-case VSWR over a band."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from stubcalc.core.elements import size
from stubcalc.core.response import Response
from stubcalc.core.types import CENTRE, Array, Progress
from stubcalc.core.varied import respond_varied
from stubcalc.design.bounds import Bounds
from stubcalc.design.minimax import Landscape, descend_cascade, descend_envelope
from stubcalc.design.starts import promising
from stubcalc.design.variables import Variable
from stubcalc.models.model import Model, Trials
from stubcalc.rounding import rounded

_WORK = 3 * 10**7  # trials × frequencies × elements, to find starts with
_PHASE_SLACK = 1e-4  # degrees
_MANY = 20  # sections that stand for any more, when starts are chosen


class Rejection(NamedTuple):
    """A floor on the loss at one frequency: the cascade's, or one section's for any count."""

    loss_db: float
    beta: float


class Outcome(NamedTuple):
    """A set of values, judged by the exact analysis."""

    values: tuple[float, ...]
    vswr: float
    losses_db: tuple[float, ...]  # at each floor
    phase: float  # of S21 at f0, in degrees


@dataclass(frozen=True)
class Search:
    """A minimax problem. `bounds` has one entry for each variable."""

    model: Model
    count: int | None
    variables: Sequence[Variable]
    bounds: Sequence[Bounds]
    floors: Sequence[Rejection] = ()
    hold_phase: bool = False  # at f0, as the start has it

    def factors(self, columns: Iterable[Any]) -> dict[str, Any]:
        """One for each variable, under each of its labels."""
        pairs = zip(self.variables, columns, strict=True)
        return {label: column for variable, column in pairs for label in variable.labels}

    def variant(self, values: Iterable[float]) -> Model:
        return self.model.variant(
            self.factors(np.array(values) / [v.start for v in self.variables])
        )

    def judge(self, values: Sequence[float]) -> Outcome:
        model = self.variant(values)
        curves = model.curves(self._watched, self.count or 1)
        losses, phase = curves["loss_db"]()[1:].tolist(), float(curves["phase_deg"]()[0])
        return Outcome(
            tuple(values), model.worst(self.model.band, self.count).vswr, tuple(losses), phase
        )

    @cached_property
    def start(self) -> Outcome:
        return self.judge([variable.start for variable in self.variables])

    def shortfall(self, outcome: Outcome) -> float:
        """The decibels of rejection and the degrees of phase that an outcome misses by, summed."""
        pairs = zip(self.floors, outcome.losses_db, strict=True)
        drift = abs(outcome.phase - self.start.phase) - 2 * _PHASE_SLACK if self.hold_phase else 0.0
        return max(drift, 0.0) + sum(max(floor.loss_db - loss, 0.0) for floor, loss in pairs)

    def best(self, report: Progress) -> Outcome:
        """The best outcome within the bounds; the start itself, clipped, if none is better.

        If each has a shortfall, the one with the least.
        """
        start = np.array(self.start.values)
        best = self.judge(self._clipped(start))
        for x in self._descents(start, report):
            outcome = self.judge(self._clipped(start * np.exp(x)))
            if (self.shortfall(outcome), outcome.vswr * (1 + 1e-6)) < (
                self.shortfall(best),
                best.vswr,
            ):
                best = outcome
        return best

    @cached_property
    def _watched(self) -> Array:
        return np.array([CENTRE, *(floor.beta for floor in self.floors)])

    def _clipped(self, values: Array) -> list[float]:
        """Rounded as it will be written, and exactly on a bound that it has reached."""
        result = []
        for value, bounds in zip(values, self.bounds, strict=True):
            reached = [
                end for end in (bounds.low, bounds.high) if math.isclose(value, end, rel_tol=1e-9)
            ]
            result.append(reached[0] if reached else bounds.clip(rounded(value)))
        return result

    def _descents(self, start: Array, report: Progress) -> Iterator[Array]:
        """Local minima from the start, and from the most promising points within the bounds.

        A cascade ripples under its envelope, so the best design for any count is a start too.
        """
        low, high = np.log(np.array([(each.low, each.high) for each in self.bounds]).T / start)
        land = Landscape(self._respond, self._trials, low, high, self.model.band, self._floor)
        beta, first = np.linspace(*self.model.band, 2001), np.clip(0.0, low, high)

        def bloch_phase(x: Array) -> Array:
            return self.variant(start * np.exp(x)).design.respond(beta).bloch_phase

        count = min(self.count or _MANY, _MANY)
        grid = np.linspace(*self.model.band, int(40 + 5 * count * np.ptp(bloch_phase(first))))

        def cost(rows: Array) -> Array:
            worst = self._trials(rows, grid, count).mismatch.max(axis=1)
            return worst - 10 * np.minimum(self._floor(rows), 0).sum(axis=1)

        with np.errstate(all="ignore"):
            trials = min(4000, _WORK // (len(grid) * size(self.model.design.section)))
            others = promising(cost, low, high, trials, min(8, 48 // len(start) or 1))
        for done, x in enumerate([first, *others]):
            report(done / (1 + len(others)))
            with np.errstate(all="ignore"):  # a trial step may be wild; each result is judged
                theta, found = bloch_phase(x), []
                if self.count is None or (self.count > 2 and done < 3):
                    found.append(descend_envelope(land, x, beta, theta))
                if self.count is not None:
                    found += [
                        descend_cascade(land, each, self.count, float(np.ptp(theta)))
                        for each in [*found, x]
                        if each is not None
                    ]
            yield from (each for each in found if each is not None)

    def _trials(self, rows: Array, beta: Array, count: int) -> Trials:
        return self.model.trials(self.factors(np.exp(rows).T[:, :, None]), beta, count)

    def _respond(self, rows: Array, beta: Array) -> Response:
        design = self.model.design
        return respond_varied(
            design.section, beta, design.z0, self.factors(np.exp(rows).T[:, :, None])
        )

    def _floor(self, rows: Array) -> Array:
        if not (self.floors or self.hold_phase):
            return rows[:, :0]
        whole = self._trials(rows, self._watched, self.count or 1)
        wanted = np.array([floor.loss_db for floor in self.floors])
        rejection = np.minimum(whole.loss_db[:, 1:] / wanted, 1e3) - (1 + 1e-7)
        if not self.hold_phase:
            return rejection
        drift = np.angle(whole.s21[:, :1] * np.exp(-1j * np.radians(self.start.phase)))
        slack = np.radians(_PHASE_SLACK)
        return np.hstack([rejection, slack + drift, slack - drift])
