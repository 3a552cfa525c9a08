"""Read a preset's [substrate] table."""

from __future__ import annotations

from stubcalc.board.substrate import LAMINATES, Substrate
from stubcalc.errors import InputError, shown
from stubcalc.formats import units
from stubcalc.formats.document import SUBSTRATE_KEYS, Table, choice


def read_substrate(table: Table) -> Substrate:
    """A named laminate supplies `er` and `tan_delta` where they are not typed."""
    table.allow(SUBSTRATE_KEYS)
    if laminate := table.optional("laminate", choice, LAMINATES):
        table = Table(LAMINATES[laminate] | table.values, table.path)
    readers = {
        "thickness": lambda value: _within(units.non_negative(value, units.DISTANCE), value, 0.01),
        "roughness": lambda value: _within(units.non_negative(value, units.DISTANCE), value, 1e-3),
        "tan_delta": lambda value: _within(units.non_negative(value, units.NUMBER), value, 0.5),
        "resistivity": lambda value: _within(units.non_negative(value, units.NUMBER), value, 1e-3),
        "via_diameter": _distance,
        "min_width": _distance,
    }
    given = {key: table.get(key, read) for key, read in readers.items() if key in table}
    substrate = Substrate(table.get("er", _permittivity), table.get("height", _distance), **given)
    if substrate.thickness > substrate.height:
        raise InputError(f"{table.where('thickness')}: the copper is thicker than the substrate")
    return substrate


def _permittivity(value: object) -> float:
    return _within(units.positive(value, units.NUMBER), value, 128, 1)


def _distance(value: object) -> float:
    return _within(units.positive(value, units.DISTANCE), value, 0.1, 1e-7)


def _within(number: float, written: object, highest: float, lowest: float = 0.0) -> float:
    if not lowest <= number <= highest:
        raise InputError(
            f"must be from {lowest:g} to {highest:g} in SI units, got {shown(written)}"
        )
    return number
