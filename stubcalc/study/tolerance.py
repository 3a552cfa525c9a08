"""A preset's yield under manufacturing errors."""

from __future__ import annotations

import numpy as np

from stubcalc.core.types import Progress, meets
from stubcalc.design.tolerance import Experiment, wilson_interval
from stubcalc.errors import InputError
from stubcalc.models.ideal import IdealLines
from stubcalc.preset import Preset
from stubcalc.study.analyze import Row


def experiment_on(preset: Preset, z_tol: float, length_tol: float) -> Experiment:
    if preset.drawn:
        preset.warn("tolerance takes drawn elements as ideal lines, without junctions or loss")
    preset.ladder("tolerance")
    return Experiment(IdealLines(preset), preset.definite_count("tolerance"), z_tol, length_tol)


def yield_row(
    preset: Preset,
    experiment: Experiment,
    trials: int,
    seed: int,
    errors: str,
    report: Progress,
) -> Row:
    if preset.max_vswr is None:
        raise InputError("a yield needs a limit: set max_vswr under [spec], or pass --max-vswr")
    vswr = experiment.run(trials, seed, errors == "shared", report)
    passed = int(meets(vswr, preset.max_vswr).sum())
    low, high = wilson_interval(passed, trials)
    median, p95 = np.quantile(vswr, [0.5, 0.95], method="inverted_cdf").tolist()
    return {
        "trials": trials,
        "yield": passed / trials,
        "yield_low": low,
        "yield_high": high,
        "vswr_median": median,
        "vswr_p95": p95,
        "vswr_worst": float(vswr.max()),
        "vswr_nominal": experiment.model.worst(experiment.model.band, experiment.count).vswr,
        "max_vswr": preset.max_vswr,
        "count": experiment.count,
        "errors": errors,
        "seed": seed,
    }


def ranking_rows(experiment: Experiment) -> list[Row]:
    return [
        {"rank": rank, **effect._asdict()} for rank, effect in enumerate(experiment.effects(), 1)
    ]
