"""The one place that chooses a model."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stubcalc.models.model import Model
    from stubcalc.preset import Preset

# Each is the class of this name in the file of that name, which is loaded only when it is used.
_CLASSES = {
    "ideal": "IdealLines",
    "microstrip": "Microstrip",
    "fullwave": "FullWave",
    "touchstone": "Touchstone",
}
MODELS = tuple(name for name in _CLASSES if name != "touchstone")  # those that --model offers
QUICK_MODELS = tuple(name for name in MODELS if name != "fullwave")  # to be asked many times


def model_of(preset: Preset) -> Model:
    module = import_module(f"stubcalc.models.{preset.model}")
    return getattr(module, _CLASSES[preset.model])(preset)
