"""What a circuit must do, and the judging of any model against it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from stubcalc.core.types import Band, meets

if TYPE_CHECKING:
    from stubcalc.models.model import Model


@dataclass(frozen=True)
class Spec:
    band: Band | None = None
    max_vswr: float | None = None
    line_length: float | None = None  # of the plain line that the cascade stands for

    def met_by(self, model: Model, count: int | None) -> bool | None:
        """None if there is nothing to judge."""
        if not (self.band and self.max_vswr):
            return None
        return meets(model.worst(self.band, count).vswr, self.max_vswr)
