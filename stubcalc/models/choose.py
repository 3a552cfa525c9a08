"""The one place that chooses a model."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stubcalc.models.model import Model
    from stubcalc.preset import Preset

# A file and its class, which is loaded only when it is used.
_CLASSES = {
    "ideal": ("ideal", "IdealLines"),
    "cable": ("lossy", "LossyLines"),
    "microstrip": ("microstrip", "Microstrip"),
    "fullwave": ("fullwave", "FullWave"),
    "touchstone": ("touchstone", "Touchstone"),
}
MODELS = tuple(name for name in _CLASSES if name != "touchstone")  # those that --model offers
QUICK_MODELS = tuple(name for name in MODELS if name != "fullwave")  # to be asked many times


def model_of(preset: Preset) -> Model:
    """With a resistor or a load, ideal lines are worked out as a cable that has no loss."""
    as_cable = preset.model == "ideal" and not preset.lossless
    file, name = _CLASSES["cable" if as_cable else preset.model]
    return getattr(import_module(f"stubcalc.models.{file}"), name)(preset)
