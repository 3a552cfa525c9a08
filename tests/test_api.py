"""The public Python API. Add to these signatures; never take from them."""

import inspect
import math

import numpy as np
import pytest

import stubcalc

RELEASED = {
    "load": "source overrides model symmetric as_is thru mesh",
    "loads": "text overrides model name",
    "analyze": "preset",
    "cascade": "preset counts",
    "sweep": "preset points band columns at",
    "kp_table": "section_type rho1 rho2 z0 max_vswr",
}


def test_the_released_names():
    assert set(stubcalc.__all__) == {*RELEASED, "Preset", "InputError", "DesignWarning"}
    for name, parameters in RELEASED.items():
        assert list(inspect.signature(getattr(stubcalc, name)).parameters) == parameters.split()
    preset = stubcalc.load("tee-short")
    assert isinstance(preset, stubcalc.Preset)
    assert (preset.name, preset.z0, preset.f0, preset.count, preset.max_vswr) == (
        "tee-short",
        50,
        5e9,
        4,
        1.4,
    )


def test_results_are_plain_python_and_numpy():
    preset = stubcalc.load("tee-short", {"count": np.int64(3), "rho1": np.float32(35)})
    row = stubcalc.analyze(preset)
    assert (row["safe_count"], row["count"]) == (math.inf, 3)
    assert {type(value) for value in row.values()} <= {str, int, float, bool, list, type(None)}
    assert [each["count"] for each in stubcalc.cascade(preset, np.arange(1, 3))] == [1, 2]
    assert stubcalc.sweep(preset, points=20_001, band="4:6GHz")["frequency_hz"] == pytest.approx(
        np.linspace(4e9, 6e9, 20_001)
    )


def test_errors_and_warnings():
    with pytest.raises(stubcalc.InputError, match="rho2: must be above 0"):
        stubcalc.kp_table("tee-short", 1, [1, 0])
    with pytest.warns(stubcalc.DesignWarning, match="look normalised"):
        stubcalc.analyze(stubcalc.load("tee-short", {"rho1": 0.7, "rho2": 0.7}))
