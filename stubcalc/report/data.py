"""CSV and JSON, streamed: as rows of mixed values, or as blocks of numeric columns."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from stubcalc.core.types import Array
from stubcalc.errors import one_line

_NUMBER = "%.12g"
_ROWS_AT_ONCE = 256  # much longer strings fragment the heap, and memory then creeps up


def csv_rows(rows: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    for number, row in enumerate(rows):
        header = "" if number else ",".join(row) + "\n"
        yield header + ",".join(map(_csv_cell, row.values())) + "\n"


def json_rows(rows: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    import json

    return _json_array(json.dumps(_json_value(row), allow_nan=False) for row in rows)


def csv_blocks(blocks: Iterable[Mapping[str, Array]]) -> Iterator[str]:
    for number, block in enumerate(blocks):
        if not number:
            yield ",".join(block) + "\n"
        template = ",".join("%s" if _is_text(column) else _NUMBER for column in block.values())
        for text in _filled(template + "\n", list(block.values())):
            yield text.replace("nan", "")


def json_blocks(blocks: Iterable[Mapping[str, Array]]) -> Iterator[str]:
    def objects(block: Mapping[str, Array]) -> Iterator[str]:
        slots, columns = [], []
        for name, column in block.items():
            slots.append(f'"{name}": ' + ('"%s"' if _is_text(column) else _NUMBER))
            columns.append(
                column if _is_text(column) else np.where(np.isinf(column), np.nan, column)
            )
        for text in _filled("{" + ", ".join(slots) + "},\n", columns):
            yield text[:-2].replace(": nan", ": null")

    return _json_array(text for block in blocks for text in objects(block))


def _json_array(items: Iterable[str]) -> Iterator[str]:
    opening = "[\n"
    for item in items:
        yield opening + item
        opening = ",\n"
    yield "[]\n" if opening == "[\n" else "\n]\n"


def _is_text(column: Array) -> bool:
    """Text columns hold only our own names, which need no quoting."""
    return column.dtype.kind == "U"


def _filled(template: str, columns: list[Array]) -> Iterator[str]:
    """One formatting call for many rows is several times faster than one for each cell."""
    columns = [column if _is_text(column) else column + 0.0 for column in columns]  # no −0
    for first in range(0, len(columns[0]), _ROWS_AT_ONCE):
        pieces = [column[first : first + _ROWS_AT_ONCE].tolist() for column in columns]
        cells: list[Any] = [None] * (len(pieces) * len(pieces[0]))
        for place, piece in enumerate(pieces):
            cells[place :: len(pieces)] = piece
        yield (template * len(pieces[0])) % tuple(cells)


def _csv_cell(value: Any, *, outer: bool = True) -> str:
    if isinstance(value, float):
        return _NUMBER % (value + 0.0)
    if isinstance(value, list):
        return (";" if outer else ":").join(_csv_cell(each, outer=False) for each in value)
    if not isinstance(value, str):
        return "" if value is None else str(value).lower()
    value = one_line(value)
    if value.lstrip().startswith(("=", "+", "-", "@")) and value != "-":
        value = "'" + value  # a spreadsheet would run it as a formula
    return '"' + value.replace('"', '""') + '"' if any(c in value for c in ',";') else value


def _json_value(value: Any) -> Any:
    if isinstance(value, float):
        return float(_NUMBER % value) + 0.0 if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {name: _json_value(each) for name, each in value.items()}
    return [_json_value(each) for each in value] if isinstance(value, list) else value
