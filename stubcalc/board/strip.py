"""A uniform microstrip line, on scikit-rf's model.

Hammerstad and Jensen's static formulas (0.2 % for 0.01 ≤ W/h ≤ 100, εr < 128) with Kirschning
and Jansen's dispersion (0.6 % for 0.1 ≤ W/h ≤ 100, εr ≤ 20, h/λ0 ≤ 0.13). εr and tan δ do not
vary with frequency.
"""

from __future__ import annotations

import math
import warnings
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from stubcalc.board.substrate import Substrate
from stubcalc.core.elements import DrawnLine
from stubcalc.core.types import Array
from stubcalc.errors import InputError, require

C0 = 299_792_458.0
ETA0 = 376.730313412
NARROWEST, WIDEST = 0.01, 100.0  # W/h


class Strip(NamedTuple):
    """A line's properties at one frequency, or over an array of them."""

    width: float
    hertz: Any
    z: Any  # ohms
    er_eff: Any
    alpha: Any  # nepers per metre

    @property
    def wavenumber(self) -> Any:
        """Radians per metre."""
        return math.tau * self.hertz * np.sqrt(self.er_eff) / C0


def strip_over(substrate: Substrate, width: float, hertz: Array) -> Strip:
    skrf = require("skrf", "rf", "the microstrip model")
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # of copper thin beside its skin depth, always so near 0 Hz
        line = skrf.media.MLine(
            skrf.Frequency.from_f(hertz, unit="Hz"),
            w=width,
            h=substrate.height,
            t=substrate.thickness or None,
            ep_r=max(
                substrate.er, 1.001 if substrate.tan_delta else 1 + 1e-9
            ),  # it divides by εr − 1
            tand=substrate.tan_delta,
            rho=substrate.resistivity or 1e-30,
            rough=substrate.roughness,
            model="hammerstadjensen",
            disp="kirschningjansen",
            diel="frequencyinvariant",
        )
        strip = Strip(
            width, hertz, line.z0_characteristic.real, line.ep_reff_f.real, line.gamma.real
        )
    if not np.isfinite(strip.z + strip.er_eff + strip.alpha).all():
        raise InputError(
            f"the microstrip model breaks down for a {width * 1e3:.4g} mm track on this substrate "
            f"by {hertz.max() / 1e9:.4g} GHz"
        )
    return strip


@lru_cache(maxsize=4096)
def strip_at(substrate: Substrate, width: float, hertz: float) -> Strip:
    _, _, z, er_eff, alpha = strip_over(substrate, width, np.array([hertz]))
    return Strip(width, hertz, float(z[0]), float(er_eff[0]), float(alpha[0]))


@lru_cache(maxsize=4096)
def width_for(substrate: Substrate, z: float, hertz: float) -> float:
    """The width that has the impedance `z` at a frequency."""
    from scipy.optimize import brentq

    def impedance(log_ratio: float) -> float:
        return strip_at(substrate, substrate.height * math.exp(log_ratio), hertz).z

    narrow, wide = math.log(NARROWEST), math.log(WIDEST)
    if not impedance(wide) <= z <= impedance(narrow):
        raise InputError(
            f"{z:.5g} Ω cannot be etched on this substrate, which gives {impedance(wide):.4g} to "
            f"{impedance(narrow):.4g} Ω (tracks {WIDEST:g} to {NARROWEST:g} times its height)"
        )
    return substrate.height * math.exp(brentq(lambda u: impedance(u) - z, narrow, wide, xtol=1e-13))


def drawn_line(substrate: Substrate, f0: float, width: float, run: float) -> DrawnLine:
    if not NARROWEST <= width / substrate.height <= WIDEST:
        narrow, wide = (ratio * substrate.height * 1e3 for ratio in (NARROWEST, WIDEST))
        raise InputError(f"the model covers {narrow:.4g} to {wide:.4g} mm on this substrate")
    strip = strip_at(substrate, width, f0)
    return DrawnLine(strip.z, math.degrees(strip.wavenumber * run), width=width, run=run)
