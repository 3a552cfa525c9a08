"""Closed-form models of the T-junction, the open end and the via.

The formulas are as given in the microstrip chapter of the Qucs Technical Papers
(https://qucs.sourceforge.net/docs/technical/technical.pdf), which credits the authors named here.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from stubcalc.board.strip import ETA0, MU0, Strip
from stubcalc.board.substrate import Substrate

LOWEST_COUPLING = 0.05  # of T², which the formula takes through zero near the cut-off


class Tee(NamedTuple):
    """A junction's equivalent circuit.

    From each edge of the junction a length of that arm's own line leads to a common node. The
    main arms meet it through ideal transformers, V_arm = V_node/turns, and it carries a shunt
    susceptance in siemens.
    """

    left: Any
    right: Any
    side: Any
    left_turns: Any
    right_turns: Any
    susceptance: Any


def tee(substrate: Substrate, left: Strip, right: Strip, side: Strip) -> Tee:
    """Hammerstad (1981). It holds well below the first higher mode, at f_p = 0.4·Z/h GHz·mm/Ω.

    Past that the reference planes and the turns ratios are held at their last sound values.
    """
    h, er = substrate.height, substrate.er
    arms = (left, right)
    plates = [ETA0 * h / (arm.z * np.sqrt(arm.er_eff)) for arm in (left, right, side)]
    near_cutoff = [np.minimum(arm.hertz / cutoff(substrate, arm), 1.0) for arm in arms]
    r, q = np.sqrt(left.z * right.z) / side.z, near_cutoff[0] * near_cutoff[1]

    side_shift = np.sqrt(plates[0] * plates[1]) * (
        0.5 - r * (0.05 + 0.7 * np.exp(-1.6 * r) + 0.25 * r * q - 0.17 * np.log(r))
    )
    shifts, turns = [], []
    for arm, plate, x in zip(arms, plates, near_cutoff, strict=False):
        ratio = arm.z / side.z
        shifts.append(0.055 * plates[2] * ratio * (1 - 2 * ratio * x * x))
        squared = 1 - np.pi * x * x * (ratio * ratio / 12 + (0.5 - side_shift / plate) ** 2)
        turns.append(np.sqrt(np.maximum(squared, LOWEST_COUPLING)))

    size = np.sqrt(plates[0] * plates[1] * left.wavenumber * right.wavenumber) / math.tau
    shape = 1 + 0.9 * np.log(r) + 4.5 * r * q - 4.4 * np.exp(-1.3 * r) - 20 * (side.z / ETA0) ** 2
    offset = np.sqrt(np.abs(shifts[0] * shifts[1])) / plates[2]
    return Tee(
        left=side.width / 2 - shifts[0],
        right=side.width / 2 - shifts[1],
        side=max(left.width, right.width) / 2 - side_shift,
        left_turns=turns[0],
        right_turns=turns[1],
        susceptance=5.5 * size * (er + 2) / er * offset * shape / (side.z * turns[0] * turns[1]),
    )


def cutoff(substrate: Substrate, strip: Strip) -> Any:
    """The frequency at which a strip's first higher mode starts."""
    return 4e5 * strip.z / substrate.height


def open_end(substrate: Substrate, strip: Strip) -> Any:
    """The extra length that the fringing field adds to an open end.

    Kirschning, Jansen and Koster (1981): within 2.5 % for 0.01 ≤ W/h ≤ 100 and εr ≤ 50.
    """
    u, er, e = strip.width / substrate.height, substrate.er, strip.er_eff
    q1 = 0.434907 * (e**0.81 + 0.26) / (e**0.81 - 0.189) * (u**0.8544 + 0.236) / (u**0.8544 + 0.87)
    q2 = 1 + u**0.371 / (2.358 * er + 1)
    q3 = 1 + 0.5274 / e**0.9236 * math.atan(0.084 * u ** (1.9413 / q2))
    q4 = 1 + 0.0377 * (6 - 5 * math.exp(0.036 * (1 - er))) * math.atan(0.067 * u**1.456)
    q5 = 1 - 0.218 * math.exp(-7.5 * u)
    return substrate.height * q1 * q3 * q5 / q4


def via_impedance(substrate: Substrate, hertz: Any) -> Any:
    """A plated hole to ground. Goldfarb and Pucel (1991), for h < 0.03·λ0."""
    h, r, rho = substrate.height, substrate.via_diameter / 2, substrate.resistivity
    slant = math.hypot(r, h)
    inductance = MU0 / math.tau * (h * math.log((h + slant) / r) + 1.5 * (r - slant))
    wall = min(substrate.thickness, r)
    resistance = 0.0
    if wall and rho:
        at_dc = rho * h / (math.pi * (r * r - (r - wall) ** 2))
        resistance = at_dc * np.sqrt(1 + hertz * math.pi * MU0 * wall * wall / rho)
    return resistance + 1j * math.tau * hertz * inductance
