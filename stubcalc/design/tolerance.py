"""Monte Carlo yield under errors in impedance and length."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count as numbers
from typing import NamedTuple

import numpy as np

from stubcalc import limits
from stubcalc.core import mismatch
from stubcalc.core.elements import Ladder, Leaf, Line, Part, leaves, rebuilt, size
from stubcalc.core.types import Array, Progress
from stubcalc.errors import InputError
from stubcalc.models.model import Model

_BLOCK = 1 << 14  # trials × frequencies evaluated at once
_MOST_POINTS = 100_000
_PEAKS = 3  # refined in each trial
_ZOOM = np.linspace(0, 1, 9)


class Effect(NamedTuple):
    """The worst VSWR with one parameter at each end of its tolerance, in every section."""

    parameter: str
    vswr_low: float
    vswr_high: float


@dataclass(frozen=True)
class Experiment:
    """Errors are uniform within ± a fraction. A lumped part's reactance counts as an impedance."""

    model: Model
    count: int
    z_tol: float
    length_tol: float

    @property
    def section(self) -> Part:
        return self.model.design.section

    def run(self, trials: int, seed: int, shared: bool, report: Progress) -> Array:
        """The worst VSWR over the band in each trial.

        Errors are independent in every element of every section or, if `shared`, there is one
        for all impedances and one for all lengths.
        """
        if not shared and size(self.section) * self.count > limits.LISTED_ELEMENTS:
            raise InputError(
                f"the cascade is over the limit of {limits.LISTED_ELEMENTS:,} elements for "
                "independent errors; lower the count"
            )
        ids = numbers()

        def labelled(leaf: Leaf) -> Leaf:
            own = "" if shared else next(ids)
            leaf = replace(leaf, label=f"z{own}")
            return replace(leaf, length_label=f"l{own}") if isinstance(leaf, Line) else leaf

        whole = self.section if shared else Ladder((self.section,), self.count)
        ladder, repeats = rebuilt(whole, labelled, expand=not shared), self.count if shared else 1
        work = trials * size(ladder) * len(self._grid)
        if work > limits.TRIAL_WORK:
            raise InputError(
                f"trials × elements × frequencies is {work:.3g}, over the limit of "
                f"{limits.TRIAL_WORK:.3g}: use {limits.TRIAL_WORK * trials // work:,} trials"
            )
        model = type(self.model)(replace(self.model.preset, section=ladder))
        tolerances = self._tolerances(ladder)
        widths = np.array(list(tolerances.values()))
        random = np.random.default_rng(seed)
        worst = np.empty(trials)
        batch = max(1, _BLOCK // len(self._grid))
        for first in range(0, trials, batch):
            rows = min(batch, trials - first)
            factors = 1 + widths * random.uniform(-1, 1, (rows, len(widths)))
            columns = dict(zip(tolerances, factors.T[:, :, None], strict=True))
            worst[first : first + rows] = self._worst(model, repeats, columns)
            report((first + rows) / trials)
        return mismatch.vswr(worst)

    def effects(self) -> list[Effect]:
        """Each parameter moved alone, by the exact analysis; the most harmful first."""

        def vswr(label: str, factor: float) -> float:
            return self.model.variant({label: factor}).worst(self.model.band, self.count).vswr

        tolerances = self._tolerances(self.section).items()
        effects = [
            Effect(label, vswr(label, 1 - by), vswr(label, 1 + by)) for label, by in tolerances
        ]
        return sorted(effects, key=lambda effect: -max(effect[1:]))

    def _tolerances(self, ladder: Part) -> dict[str, float]:
        tolerances = {}
        for leaf, _ in leaves(ladder):
            tolerances[leaf.label] = self.z_tol
            if isinstance(leaf, Line):
                tolerances[leaf.length_label] = self.length_tol
        return {label: by for label, by in tolerances.items() if by} or {"z": 0.0}

    @cached_property
    def _grid(self) -> Array:
        """Twelve points to each half turn of the cascade's phase, and forty more spread evenly."""
        beta = np.linspace(*self.model.band, 4001)
        one = self.model.design.respond(beta)
        turning = np.abs(np.diff(one.source.phase)) + (self.count - 1) * np.abs(
            np.diff(one.bloch_phase)
        )
        points = np.concatenate([[0.0], np.cumsum(12 / np.pi * turning + 0.01)])
        if points[-1] > _MOST_POINTS:
            raise InputError(
                f"this cascade ripples too fast for a tolerance run: it needs {points[-1]:,.0f} "
                f"frequencies, over the limit of {_MOST_POINTS:,}; lower the count"
            )
        return np.interp(np.linspace(0, points[-1], int(points[-1]) + 2), points, beta)

    def _worst(self, model: Model, repeats: int, factors: Mapping[str, Array]) -> Array:
        """The highest mismatch in each trial: on the grid, then closer round its highest peaks."""

        def curve(beta: Array) -> Array:
            return model.trials(factors, beta, repeats).mismatch

        grid = self._grid
        values = curve(grid)
        padded = np.pad(values, ((0, 0), (1, 1)))
        tops = np.where((values >= padded[:, :-2]) & (values >= padded[:, 2:]), values, 0.0)
        index = np.argpartition(-tops, _PEAKS, axis=1)[:, :_PEAKS]
        low, high = grid[np.maximum(index - 1, 0)], grid[np.minimum(index + 1, len(grid) - 1)]
        worst = values.max(axis=1)
        for _ in range(2):
            points = low[..., None] + (high - low)[..., None] * _ZOOM
            zoomed = curve(points.reshape(len(points), -1)).reshape(points.shape)
            worst = np.maximum(worst, zoomed.max(axis=(1, 2)))
            best, step = np.clip(zoomed.argmax(axis=2), 1, len(_ZOOM) - 2), (high - low) * _ZOOM[1]
            low, high = low + (best - 1) * step, low + (best + 1) * step
        return worst


def wilson_interval(passed: int, trials: int) -> tuple[float, float]:
    """The 95 % score interval of a proportion (Wilson, 1927)."""
    z = 1.959963984540054
    centre = passed + z * z / 2
    half = z * math.sqrt(passed * (trials - passed) / trials + z * z / 4)
    low, high = ((centre + sign * half) / (trials + z * z) for sign in (-1, 1))
    return 0.0 if passed == 0 else low, 1.0 if passed == trials else high
