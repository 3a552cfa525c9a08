"""From a file, standard input or a bundled name to a checked preset."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from stubcalc import limits
from stubcalc.core.elements import Ladder
from stubcalc.errors import InputError, display_name, located, shown, suggest
from stubcalc.formats import bundled, units
from stubcalc.formats.cable import read_cable
from stubcalc.formats.document import (
    FLAG_KEYS,
    TOP_KEYS,
    Document,
    Table,
    choice,
    overridden,
    parse,
    stated,
)
from stubcalc.formats.files import suffix
from stubcalc.formats.ladder import SectionReader
from stubcalc.formats.ports import moved, read_ports
from stubcalc.formats.spec import Reach, read_spec, refuse_long
from stubcalc.formats.substrate import read_substrate
from stubcalc.formats.text import STDIN, read_text, too_large
from stubcalc.models.choose import MODELS
from stubcalc.preset import Axis, Cable, Measured, Preset

if TYPE_CHECKING:
    from skrf import Network

    from stubcalc.board.substrate import Substrate

FORMAT = 1
_OTHERS = {
    "a CITIfile": r"^citifile",
    "an MDIF file": r"^begin (acdata|nparam)",
    "a Qucs dataset": r"^<qucs dataset",
    "an analyser's CSV export": r"^!csv|^begin ch\d|^\"?freq.*[,;\t].*(s\W?[12]\W?[12]|trc)",
}


def load(
    source: str | os.PathLike[str] | Network,
    overrides: Mapping[str, object] | None = None,
    *,
    model: str | None = None,
    symmetric: bool = False,
    as_is: bool = False,
    thru: str | os.PathLike[str] | None = None,
    mesh: float | str | None = None,
) -> Preset:
    """Read a TOML preset or a two-port Touchstone file.

    `source` is a path, "-" for standard input, the name of a bundled preset, or a scikit-rf
    Network. `overrides` are as for `--set`: {"rho1": 40, "band": "2:8GHz"}. `symmetric` takes
    S12 = S21 and S22 = S11 in a Touchstone file, and `as_is` takes one that looks half measured
    as it stands. `thru` is a file of the fixtures back to back, which are removed from it.
    `model` and `mesh` are as their flags.
    """
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else source.name or "network"
    with located(display_name(name)):
        text, is_data = _contents(source, name)
        if is_data:
            document = overridden({}, overrides or {})
            return meshed(_measured(name, text, document, model, symmetric, as_is, thru), mesh)
        if thru is not None:
            raise InputError("--thru removes fixtures from a Touchstone file, and this is a preset")
        folder = os.path.dirname(_find(name))
        return meshed(_units_checked(from_text(name, text, overrides, model, folder)), mesh)


def loads(
    text: str,
    overrides: Mapping[str, object] | None = None,
    *,
    model: str | None = None,
    name: str = "preset",
) -> Preset:
    """Read a preset from TOML text, calling it `name`. The other arguments are as for `load`."""
    with located(name):
        return _units_checked(from_text(name, text, overrides, model))


def revised(preset: Preset, options: Mapping[str, object]) -> tuple[Preset, Document]:
    """The preset under the flags that every command shares, and the options that are left.

    `set` is a mapping of overrides.
    """
    left = stated(options)
    flags = {key: left.pop(key) for key in FLAG_KEYS if key in left}
    overrides = Table(left.pop("set", {}), "set").values | flags
    model, mesh = left.pop("model", None), left.pop("mesh", None)
    if overrides or model:
        preset.ladder("changing a preset")
        with preset.blamed():
            document = overridden(preset.document, overrides)
            preset = replace(
                _from_document(preset.name, document, model or preset.model), text=preset.text
            )
    return meshed(preset, mesh), left


def meshed(preset: Preset, mesh: object) -> Preset:
    if mesh is None:
        return preset
    with located("--mesh"):
        if preset.model != "fullwave":
            raise InputError("is only for --model fullwave")
        if not 0.5 <= (fineness := units.parse(mesh, units.NUMBER)) <= 4:
            raise InputError(f"must be from 0.5 to 4, got {shown(mesh)}")
    return replace(preset, mesh=fineness)


def _from_document(name: str, document: Document, model: str | None = None) -> Preset:
    root = Table(document)
    if (root.optional("format", units.whole, 10**6) or FORMAT) > FORMAT:
        raise InputError(
            f"format: is newer than {FORMAT}, which this version reads; upgrade stubcalc"
        )
    root.allow(TOP_KEYS)
    if "section" not in root:
        raise InputError(
            "has no [section] table; 'stubcalc presets tee-short' prints one to start from"
        )
    z0 = root.optional("z0", units.positive, units.IMPEDANCE) or 50.0
    f0 = root.optional("f0", units.hertz)
    substrate = read_substrate(root.table("substrate")) if "substrate" in root else None
    cable = read_cable(root.table("cable")) if "cable" in root else None
    reader = SectionReader(root, z0, f0, substrate, cable)
    with located("model"):
        model = choice(
            model or ("microstrip" if reader.drawn else "cable" if cable else "ideal"), MODELS
        )
    refuse_long(reader.section, 0.0)
    return _assembled(name, root, reader.section, z0, Axis(f0, f0), model, substrate, cable)


def _units_checked(preset: Preset) -> Preset:
    ohms = [line.z for line in preset.lines]
    if ohms and preset.z0 >= 10 and min(ohms) < 2.5 and max(ohms) < 20:
        preset.warn(
            f"the impedances look normalised, but z0 is {preset.z0:g} Ω; did you mean z0 = 1?"
        )
    return preset


def from_text(
    name: str,
    text: str,
    overrides: Mapping[str, object] | None = None,
    model: str | None = None,
    folder: str = "",
) -> Preset:
    """A path in the text is from `folder`. In the preset's document it is from the current one."""
    if len(text) > limits.PRESET_BYTES:
        raise too_large(limits.PRESET_BYTES)
    if not text.strip():
        raise InputError("is empty")
    document = overridden(moved(parse(text), folder, ""), overrides or {})
    return replace(_from_document(name, document, model), text=text)


def _measured(
    name: str,
    text: str,
    document: Document,
    model: str | None,
    symmetric: bool,
    as_is: bool,
    thru: str | os.PathLike[str] | None,
) -> Preset:
    from stubcalc.formats.touchstone import checked_for_gain, read_touchstone

    root = Table(document)
    if (
        model not in (None, "ideal")
        or {"section", "sections", "substrate", "cable"} & document.keys()
    ):
        raise InputError("a Touchstone file has no elements or substrate to set or to model")
    root.allow(TOP_KEYS)
    cell = read_touchstone(
        name, text, root.optional("z0", units.positive, units.IMPEDANCE), symmetric, as_is
    )
    if thru is not None:
        from stubcalc.formats.fixtures import without_fixtures

        path = os.fspath(thru)
        with located(f"--thru {display_name(path)}"):
            both = read_touchstone(
                path, read_text(path, limits.DATA_BYTES), cell.z0, symmetric, as_is
            )
            s = without_fixtures(cell.hertz, cell.s, both.hertz, both.s, cell.z0)
        cell = cell._replace(hertz=cell.hertz[: len(s)], s=s, bare=True)
    cell = checked_for_gain(name, cell)
    f0 = root.optional("f0", units.hertz)
    axis = Axis(f0, f0 or float(cell.hertz[-1]) or 1.0)
    return _assembled(name, root, cell, cell.z0, axis, "touchstone")


def _assembled(
    name: str,
    root: Table,
    section: Ladder | Measured,
    z0: float,
    axis: Axis,
    model: str,
    substrate: Substrate | None = None,
    cable: Cable | None = None,
) -> Preset:
    title = root.optional("title", _title) or ""
    count = root.get("count", units.count) if "count" in root else 1
    ports = read_ports(root, z0)
    if ports.known and not axis.scale:
        raise InputError('load: a measured one needs f0: set f0 = "5 GHz", or pass --f0 5GHz')
    spec = read_spec(root.table("spec"), Reach(section, ports, axis))
    return Preset(
        name, title, section, count, ports, axis, spec, substrate, cable, model, root.values
    )


def _title(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected text in quotes, got {shown(value)}")
    return value


def _contents(source: object, name: str) -> tuple[str, bool]:
    """Its text, and whether that is Touchstone."""
    if hasattr(source, "nports"):
        from stubcalc.formats.touchstone import network_text

        return network_text(source), True
    is_data = bool(re.fullmatch(r"\.([syzgh]\d+p|snp|ts)", suffix(name)))
    text = read_text(
        _find(name), limits.DATA_BYTES if is_data or name == STDIN else limits.PRESET_BYTES
    )
    if suffix(name) != ".toml" and (other := _other_format(text)):
        raise InputError(f"is {other}, which is not read: save it as Touchstone (.s2p)")
    return text, is_data or (suffix(name) != ".toml" and _looks_like_touchstone(text))


def _find(name: str) -> str:
    """A file of that name comes before a bundled preset. A bundled name has no extension."""
    if name == STDIN or (os.path.exists(name) and not os.path.isdir(name)):
        return name
    if suffix(name) or os.path.basename(name) != name:
        if not os.path.exists(name):
            twin = bundled.path(os.path.basename(name))
            hint = f"; the bundled preset is named {os.path.basename(twin)[:-5]}" if twin else ""
            raise InputError(f"no such file{hint}")
        return name
    path = bundled.path(name)
    if path is None and not os.path.exists(name):
        raise InputError(f"no such file or bundled preset; {suggest(name, bundled.names())}")
    return path or name


def _other_format(text: str) -> str | None:
    """The name of the format, if this is network data in another one than Touchstone."""
    head = text[:5000].lower()
    return next((name for name, mark in _OTHERS.items() if re.search(mark, head, re.M)), None)


def _looks_like_touchstone(text: str) -> bool:
    """The first line that is not blank or an option line is a comment, a version or numbers."""
    stripped = (line.strip() for line in text[:10_000].split("\n"))
    first = next((line for line in stripped if line and not line.startswith("#")), "")
    return bool(re.match(r"!|\[version\]|[-+.\deE]+\s+[-+.\d]", first, re.IGNORECASE))
