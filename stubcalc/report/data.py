"""CSV and JSON, streamed: as rows of mixed values, or as blocks of numeric columns."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from stubcalc.core.types import Array

_NUMBER = "%.12g"


def csv_rows(rows: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    for number, row in enumerate(rows):
        header = "" if number else ",".join(row) + "\n"
        yield header + ",".join(map(_csv_cell, row.values())) + "\n"


def json_rows(rows: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    import json

    return _json_array(json.dumps(_json_value(row), allow_nan=False) for row in rows)


def csv_blocks(blocks: Iterable[Mapping[str, Array]]) -> Iterator[str]:
    for number, block in enumerate(blocks):
        header = "" if number else ",".join(block) + "\n"
        template = ",".join("%s" if _is_text(column) else _NUMBER for column in block.values())
        yield header + _filled(template + "\n", list(block.values())).replace("nan", "")


def json_blocks(blocks: Iterable[Mapping[str, Array]]) -> Iterator[str]:
    def objects(block: Mapping[str, Array]) -> str:
        slots = (
            f'"{name}": ' + ('"%s"' if _is_text(each) else _NUMBER) for name, each in block.items()
        )
        columns = [
            each if _is_text(each) else np.where(np.isinf(each), np.nan, each)
            for each in block.values()
        ]
        return _filled("{" + ", ".join(slots) + "},\n", columns)[:-2].replace(": nan", ": null")

    return _json_array(map(objects, blocks))


def _json_array(items: Iterable[str]) -> Iterator[str]:
    opening = "[\n"
    for item in items:
        yield opening + item
        opening = ",\n"
    yield "[]\n" if opening == "[\n" else "\n]\n"


def _is_text(column: Array) -> bool:
    """Text columns hold only our own names, which need no quoting."""
    return column.dtype.kind == "U"


def _filled(template: str, columns: list[Array]) -> str:
    """One formatting call for a whole block is several times faster than one for each cell."""
    cells: list[Any] = [None] * (len(columns) * len(columns[0]))
    for place, column in enumerate(columns):
        cells[place :: len(columns)] = (column if _is_text(column) else column + 0.0).tolist()
    return (template * len(columns[0])) % tuple(cells)


def _csv_cell(value: Any) -> str:
    if isinstance(value, float):
        return _NUMBER % (value + 0.0)
    if isinstance(value, list):
        return ";".join(":".join(map(_csv_cell, band)) for band in value)
    if not isinstance(value, str):
        return "" if value is None else str(value).lower()
    if value.lstrip().startswith(("=", "+", "-", "@")) and value != "-":
        value = "'" + value  # a spreadsheet would run it as a formula
    if not value.isprintable():
        value = "".join(c if c.isprintable() else " " for c in value)
    return '"' + value.replace('"', '""') + '"' if any(c in value for c in ',";') else value


def _json_value(value: Any) -> Any:
    if isinstance(value, float):
        return float(_NUMBER % value) + 0.0 if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {name: _json_value(each) for name, each in value.items()}
    return [_json_value(each) for each in value] if isinstance(value, list) else value
