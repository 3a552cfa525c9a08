"""A design calculator for cascades of microwave stub sections.

The names in `__all__` are the public API, and stay compatible from release to release. Results
carry the same names as the command line's CSV and JSON. The subpackages are internal.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stubcalc.errors import DesignWarning, InputError
    from stubcalc.formats.loading import load, loads
    from stubcalc.preset import Preset
    from stubcalc.study.analyze import analyze, cascade
    from stubcalc.study.kp_table import kp_table
    from stubcalc.study.sweep import sweep

__version__ = "0.1.0"
__all__ = [
    "DesignWarning",
    "InputError",
    "Preset",
    "analyze",
    "cascade",
    "kp_table",
    "load",
    "loads",
    "sweep",
]

# Loaded on first use, so that a command pays only for what it runs.
_HOMES = {
    "errors": ("DesignWarning", "InputError"),
    "formats.loading": ("load", "loads"),
    "preset": ("Preset",),
    "study.analyze": ("analyze", "cascade"),
    "study.kp_table": ("kp_table",),
    "study.sweep": ("sweep",),
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"stubcalc.{module}"), name)
        raise AttributeError(f"module 'stubcalc' has no attribute {name!r}")
