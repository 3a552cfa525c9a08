"""Many numbers as text at once, each exactly as "%.12g" would write it.

A cell is five words of eight bytes: a sign and any leading zeros; three groups of four digits, each
digit followed by a point; and an exponent. What is not wanted is masked to zero bytes, and those
are dropped from the whole text in one pass.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from stubcalc.core.types import Array

_REACH = 99  # of the exponents that are done here; the rest are left to Python


def words(texts: Iterable[str], width: int) -> Array:
    """A row of `width` words for each text."""
    return np.array(list(texts), f"S{8 * width}").view(np.uint64).reshape(-1, width)


def joined(pieces: list[Array], rows: int) -> str:
    """Row by row, the text of pieces that are each a word, or a column of words."""
    text = bytearray(8 * rows * len(pieces))
    table = np.frombuffer(text, np.uint64).reshape(rows, -1)
    for place, piece in enumerate(pieces):
        table[:, place] = piece
    return text.translate(None, b"\0").decode("ascii")


def _tables() -> tuple[Array, Array, Array]:
    """For each four digits, their word and how many of them count. Then the three masks for each
    number of digits before the point, and of digits in all."""
    figures = np.indices((10,) * 4, np.uint8).reshape(4, -1).T
    text = np.full((10_000, 4, 2), ord("."), np.uint8)
    text[..., 0] = figures + ord("0")
    counted = ((figures > 0) * np.arange(1, 5, dtype=np.int8)).max(axis=1)
    before, digits, place = np.ogrid[:13, :13, 1:13]
    kept = [place <= np.maximum(before, digits), (place == before) & (digits > before)]
    masks = (np.stack(kept, -1) * np.uint8(255)).reshape(169, 24).view(np.uint64)
    return (
        text.reshape(-1, 8).view(np.uint64)[:, 0],
        np.where(counted, counted, -12),
        masks.T.copy(),
    )


_GROUPS, _COUNTED, _MASKS = _tables()
_POWERS = np.arange(-_REACH, _REACH + 1)
_PLAIN = (_POWERS >= -4) & (_POWERS < 12)
_SCALES = 10.0 ** (11 - _POWERS)
_BEFORE = 13 * np.where(_PLAIN, np.maximum(_POWERS + 1, 0), 1)
_LEADS = words(("\0" + "0.000"[: 1 - e] * (-4 <= e < 0) for e in _POWERS.tolist()), 1)[:, 0]
_TAILS = words((f"e{e:+03}" for e in _POWERS.tolist()), 1)[:, 0] * ~_PLAIN
_MINUS = words(["-"], 1)[0, 0]


@np.errstate(all="ignore")
def cells(values: Array, nan: str, infinite: tuple[str, str]) -> list[Array]:
    """The columns of words that spell the values, with the texts for NaN, −∞ and +∞."""
    size = np.abs(values)
    finite = size < np.inf
    size = np.where(finite, size, 0.0)
    power = np.floor(np.log10(size + (size == 0))).clip(-_REACH, _REACH).astype(np.intp) + _REACH
    scaled = size * _SCALES[power]
    whole = np.rint(scaled)
    # The product is good to 3e-4, so a near tie is left to Python, as is a wrong power.
    sure = (np.abs(scaled - whole) < 0.499) & (whole < 1e12) & ((scaled >= 1e11) | (size == 0))
    digits = np.where(sure, whole, 0.0).astype(np.int64)
    first, leading = digits // 10**8, digits // 10**4
    groups = first, leading - 10**4 * first, digits - 10**4 * leading
    counted = np.maximum(_COUNTED[groups[0]], 4 + _COUNTED[groups[1]])
    key = _BEFORE[power] + np.maximum(np.maximum(counted, 8 + _COUNTED[groups[2]]), 0)
    columns = [_LEADS[power] | _MINUS * (values < 0)]
    columns += [_GROUPS[group] & masks[key] for group, masks in zip(groups, _MASKS, strict=True)]
    columns.append(_TAILS[power])

    def spell(rows: Array, spelt: Array) -> None:
        for column, own in zip(columns, spelt.T, strict=True):
            column[rows] = own

    spell(~sure, words((f"{each:.12g}" for each in values[~sure].tolist()), 5))
    if not finite.all():
        odd = values[~finite]
        spell(~finite, words([nan, *infinite], 5)[1 * (odd < 0) + 2 * (odd > 0)])
    return [column for column in columns if column.any()]
