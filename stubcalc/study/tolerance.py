"""A preset's yield under manufacturing errors."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count as numbers

import numpy as np

from stubcalc import limits
from stubcalc.core.elements import Ladder, Leaf, Line, leaves, rebuilt, size
from stubcalc.core.types import Array
from stubcalc.design.tolerance import Experiment, wilson_interval
from stubcalc.errors import InputError
from stubcalc.models.choose import model_of
from stubcalc.models.model import Model
from stubcalc.preset import Preset
from stubcalc.spec import LOSS, REJECT, VSWR
from stubcalc.study.analyze import Row


@dataclass(frozen=True)
class Errors:
    """Each is uniform within ± a fraction. A lumped part's reactance counts as an impedance."""

    preset: Preset
    z_tol: float
    length_tol: float
    shared: bool  # one error for all impedances and one for all lengths, not one an element

    @cached_property
    def model(self) -> Model:
        self.preset.ladder("tolerance")
        if self.preset.drawn:
            self.preset.warn(
                "tolerance takes drawn elements as ideal lines, without junctions or loss"
            )
        return model_of(replace(self.preset, model="ideal"))

    @property
    def count(self) -> int:
        return self.preset.definite_count("tolerance")

    def row(self, trials: int, seed: int) -> Row:
        spec, nominal = self.model.spec, self.model.worst_in_band(self.count)
        if not spec.parts:
            raise InputError(
                "a yield needs a limit: set one under [spec], or pass --max-vswr, --max-loss or "
                "--reject" + " with --band" * (not spec.bands)
            )
        parts = spec.watched
        values = self._experiment().run(parts, trials, seed)
        met = np.array([part.met_by(row) for part, row in zip(parts, values, strict=True)])
        passed, kinds = int(met.all(axis=0).sum()), np.array([part.kind for part in parts])

        def share(rows: Array) -> float:
            return float(rows.all(axis=0).mean())

        spread = [None] * 3
        if nominal:
            vswr = values[kinds == VSWR].max(axis=0)
            spread = np.quantile(vswr, [0.5, 0.95, 1], method="inverted_cdf").tolist()
        return {
            "trials": trials,
            "yield": passed / trials,
            **dict(zip(("yield_low", "yield_high"), wilson_interval(passed, trials), strict=True)),
            **dict(zip(("vswr_median", "vswr_p95", "vswr_worst"), spread, strict=True)),
            "vswr_nominal": nominal and nominal.vswr,
            "max_vswr": spec.max_vswr,
            "count": self.count,
            "errors": "shared" if self.shared else "independent",
            "seed": seed,
            "yield_vswr": nominal and spec.max_vswr and share(met[kinds == VSWR]),
            "yield_loss": nominal and spec.max_loss and share(met[kinds == LOSS]),
            "yield_reject": [share(row[None]) for row in met[kinds == REJECT]],
        }

    def ranking(self) -> list[Row]:
        """Each parameter at each end of its tolerance, alone, in every section; the worst first."""
        model, rows = self.model, []
        if not model.spec.reject:
            _ = model.band
        for label, by in self._spreads(model.design.section).items():
            ends = {"low": model.variant({label: 1 - by}), "high": model.variant({label: 1 + by})}
            row: Row = {"parameter": label}
            for end, moved in ends.items():
                worst = moved.worst_in_band(self.count)
                row[f"vswr_{end}"] = worst and worst.vswr
            for end, moved in ends.items():
                margins = [each.margin_db for each in model.spec.judge(moved, self.count)]
                row[f"margin_{end}_db"] = min(margins, default=None)
            rows.append(row)
        if model.spec.parts:
            rows.sort(key=lambda row: min(row["margin_low_db"], row["margin_high_db"]))
        else:
            rows.sort(key=lambda row: -max(row["vswr_low"], row["vswr_high"]))
        return [{"rank": rank, **row} for rank, row in enumerate(rows, 1)]

    def _experiment(self) -> Experiment:
        """The cascade, with a label for each error."""
        section, ids = self.preset.ladder("tolerance"), numbers()
        if not self.shared and size(section) * self.count > limits.LISTED_ELEMENTS:
            raise InputError(
                f"the cascade is over the limit of {limits.LISTED_ELEMENTS:,} elements for "
                "independent errors; lower the count"
            )

        def labelled(leaf: Leaf) -> Leaf:
            own = "" if self.shared else next(ids)
            leaf = replace(leaf, label=f"z{own}")
            return replace(leaf, length_label=f"l{own}") if isinstance(leaf, Line) else leaf

        whole, count = (section, self.count) if self.shared else (Ladder((section,), self.count), 1)
        ladder = rebuilt(whole, labelled, expand=not self.shared)
        model = model_of(replace(self.model.preset, section=ladder))
        return Experiment(model, count, self._spreads(ladder))

    def _spreads(self, ladder: Ladder) -> dict[str, float]:
        spreads = {}
        for leaf, _ in leaves(ladder):
            spreads[leaf.label] = self.z_tol
            if isinstance(leaf, Line):
                spreads[leaf.length_label] = self.length_tol
        return {label: by for label, by in spreads.items() if by} or {"z": 0.0}
