"""The questions that can be asked of a section, whichever way it is known."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Protocol, TypeAlias

from stubcalc.core.types import Array, Band, Worst

# A cascade's curves by output name, each computed when it is called.
Curves: TypeAlias = Mapping[str, Callable[[], Array]]


class Model(Protocol):
    """A section. A `count` of None stands for any number of sections: the envelope."""

    @property
    def passbands(self) -> list[Band]: ...

    @property
    def stopbands(self) -> list[Band]: ...

    def hidden_stopbands(self, max_vswr: float) -> list[Band]:
        """The stop bands all through which one section alone meets `max_vswr`."""

    def centre(self) -> Worst | None:
        """The envelope at f0."""

    def kp_band(self, max_vswr: float | None = None) -> Band | None:
        """The band round f0 in which the envelope meets `max_vswr`, or its own value at f0.

        An end that lies beyond what is known of the section is NaN.
        """

    def worst(self, band: Band, count: int | None) -> Worst:
        """The worst case of `count` sections over a band."""

    def safe_count(self, band: Band, max_vswr: float) -> float:
        """The largest n such that 1 to n sections all meet `max_vswr`; it may be infinite."""

    def curves(self, beta: Array, count: int | None) -> Curves:
        """The response at the frequencies `beta`."""
