"""Two-port Touchstone files, read and written with scikit-rf."""

from __future__ import annotations

import io
import re
import warnings
from typing import NamedTuple

import numpy as np

from stubcalc.core.types import Array
from stubcalc.errors import InputError, require, warn
from stubcalc.formats.files import suffix
from stubcalc.formats.text import one_line
from stubcalc.formats.touchstone_check import Checked, check

VERSIONS = ("1.1", "2.0", "2.1")
FORMS = ("ri", "ma", "db")
_SMALLEST = 1e-50  # stands for an exact zero, which has no value in dB


class Measured(NamedTuple):
    """A two-port known at its samples, with both ports referred to the real impedance `z0`."""

    hertz: Array
    s: Array  # one 2 × 2 matrix for each frequency
    z0: float
    passive: bool = True


def read_touchstone(name: str, text: str, z0: float | None, symmetric: bool) -> Measured:
    """Read S, Y, Z, G or H data of any version. `z0` defaults to the file's reference."""
    in_name = re.fullmatch(r"\.[syzgh](\d{1,9})p", suffix(name))
    file = check(text, int(in_name[1]) if in_name else None)
    skrf = require("skrf", "rf", "reading a Touchstone file")
    stream = io.StringIO(file.plain_text())
    stream.name = "cell.s2p"
    with np.errstate(all="ignore"):
        hertz, data = skrf.io.Touchstone(stream).get_sparameter_arrays()
    if not (np.isfinite(hertz).all() and (np.abs(data) < 1e100).all()):
        raise InputError("holds a value that is not finite")

    if symmetric:
        data[:, 0, 1], data[:, 1, 1] = data[:, 1, 0], data[:, 0, 0]
    elif np.abs(data[:, :, 1]).max() < 1e-9 < np.abs(data[:, 1, 0]).max():
        raise InputError(
            "S12 and S22 are zero throughout, as from a one-path analyser such as a NanoVNA, so "
            "the cell is not fully known; pass --symmetric if it is symmetric and reciprocal"
        )
    reference = _reference(file)
    if z0 is None:
        z0 = 50.0 if reference.ndim == 2 else float(reference[0])
        if (reference != z0).any():
            warn(
                f"{one_line(name)}: its ports have no one real reference impedance, so it is "
                f"renormalised to {z0:g} Ω (see --z0)"
            )
    s = _scattering(file, data, reference, z0)
    gain = float(np.linalg.svd(s, compute_uv=False).max())
    if gain > 1 + 1e-6:
        warn(
            f"{one_line(name)}: not passive (largest singular value {gain:.7g}); a cascade "
            "multiplies the excess, and the envelope is only an estimate"
        )
    return Measured(hertz, s, z0, passive=gain <= 1 + 1e-6)


def _reference(file: Checked) -> Array:
    """An impedance for each port or, from HFSS, a complex one for each row and port."""
    if not file.not_renormalised and (file.reference or not file.port_impedances):
        return np.resize(file.reference or [50.0], 2)
    try:
        parts = np.array([comment.split() for comment in file.port_impedances], dtype=float)
        ports = parts.view(complex)
        ports = ports[:, ::3] if ports.shape[1] == 4 else ports  # the diagonal of a full matrix
        if ports.shape == (len(file.rows), 2) and ((ports.real > 0) & (abs(ports) < 1e9)).all():
            return ports
    except (ValueError, IndexError):
        pass
    raise InputError(
        "is not renormalized, and lacks a usable '! Port Impedance' comment for each row; "
        "export it again renormalized to 50 ohms"
    )


def _scattering(file: Checked, data: Array, reference: Array, z0: float) -> Array:
    """S in `z0`, by way of the port voltages and currents under two independent excitations.

    Unlike a route through Z-parameters, this has no singularity at a through or a series part.
    """
    parameter = file.options.get("parameter", "s")
    if parameter == "s" and (reference == z0).all():
        return data
    unit, z = np.eye(2), reference[..., None]
    root = np.sqrt(z)
    if parameter != "s":
        driven_by_current = {"z": (1, 1), "y": (0, 0), "h": (1, 0), "g": (0, 1)}[parameter]
        rows = np.array(driven_by_current, dtype=bool)[:, None]
        voltage, current = np.where(rows, data, unit), np.where(rows, unit, data)
        if not file.version_2:  # only version 1 normalises them
            voltage, current = voltage * root, current / root
    elif file.wave_definition == "power":
        voltage = (np.conj(z) * unit + z * data) / np.sqrt(z.real)
        current = (unit - data) / np.sqrt(z.real)
    else:
        scale = np.abs(z) / np.sqrt(z.real) if file.wave_definition == "pseudo" else root
        voltage, current = scale * (unit + data), scale * (unit - data) / z
    try:
        return (voltage - z0 * current) @ np.linalg.inv(voltage + z0 * current)
    except np.linalg.LinAlgError:
        raise InputError(f"has no S-parameters in {z0:g} ohms: it would oscillate") from None


def touchstone_text(cell: Measured, comments: list[str], version: str, form: str) -> str:
    """A Touchstone file. Each comment must start with a word of ours, not the user's."""
    skrf = require("skrf", "rf", "writing a Touchstone file")
    s = np.where(np.abs(cell.s) < _SMALLEST, _SMALLEST, cell.s) if form == "db" else cell.s
    network = skrf.Network(frequency=skrf.Frequency.from_f(cell.hertz, unit="Hz"), s=s, z0=cell.z0)
    network.comments = "\n".join(f" {one_line(comment)}" for comment in comments)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return network.write_touchstone(
            "cascade",
            return_string=True,
            skrf_comment=False,
            form=form,
            version="1.0" if version == "1.1" else version,  # one R for both ports: the same text
        )
