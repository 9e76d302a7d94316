"""The keys that say how a soil's modulus falls, and its damping rises, with strain."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from fem_slope.case.values import Keys, NonNegative, Positive

MOST_POINTS = 100
MOST_DAMPING = 0.6  # a rigid-plastic loop has 2 / π
# The strain that halves the modulus is under 0.03 % in sand and about 2 % in peat.
HALVED_BY = 0.03
PARAMETERS = {
    "plasticity_index": ("darendeli", "vucetic-dobry"),
    "ocr": ("darendeli",),
    "uniformity_coefficient": ("menq",),
    "grain_size": ("menq",),
}
"""The named curves that read each key of a material."""
DEFAULTS = {"plasticity_index": 0.0, "ocr": 1.0, "uniformity_coefficient": 10.0, "grain_size": 5.0}


class CurveTable(Keys):
    """Laboratory curves, as fractions: a strain of 0.1 % is 0.001."""

    strain: Annotated[tuple[Positive, ...], Field(min_length=2, max_length=MOST_POINTS)]
    """Engineering shear strain, rising."""
    modulus: tuple[Positive, ...]
    """G / Gmax at each strain."""
    damping: tuple[NonNegative, ...] | None = None
    """The damping ratio at each strain. Default: damping_ratio, plus that of the soil's loops."""

    @model_validator(mode="after")
    def _sound(self) -> Self:
        for key in ("modulus", "damping"):
            if (values := getattr(self, key)) is not None and len(values) != len(self.strain):
                raise ValueError(
                    f"has {len(self.strain)} values of strain and {len(values)} of {key}; "
                    "give one for each strain"
                )
        for strain, following in pairwise(self.strain):
            if following <= strain:
                raise ValueError(
                    f"the strain {following:g} follows {strain:g}; sort the table by rising strain, "
                    "each strain once"
                )
        self._refuse_per_cent()
        for (_, modulus), (strain, following) in pairwise(zip(self.strain, self.modulus, strict=True)):
            if following > modulus:
                raise ValueError(
                    f"the modulus rises from {modulus:g} to {following:g} at a strain of {strain:g}; "
                    "G / Gmax can only fall, so smooth those points, and check the order of the lists"
                )
        return self

    def _refuse_per_cent(self) -> None:
        if (largest := max(self.modulus)) > 1:
            remedy = "it looks like per cent: divide by 100" if 50 < largest <= 105 else "divide by the first"
            raise ValueError(f"modulus holds {largest:g}, but is G / Gmax, at most 1; {remedy}")
        if self.damping and max(self.damping) > MOST_DAMPING:
            raise ValueError(
                f"damping holds {max(self.damping):g}, which looks like per cent; divide by 100: 5 % is 0.05"
            )
        if self.strain[-1] >= 1 or (self.modulus[-1] < 0.5 and self.half_strain > HALVED_BY):
            raise ValueError(
                f"strain runs from {self.strain[0]:g} to {self.strain[-1]:g}, which looks like per cent; "
                "divide by 100: 0.1 % is 0.001"
            )

    @property
    def half_strain(self) -> float:
        """Where the modulus has halved; the last strain, if it never does."""
        return float(np.exp(np.interp(-0.5, -np.array(self.modulus), np.log(self.strain))))


def _form(value: Any) -> str:
    return "<table>" if isinstance(value, dict | CurveTable) else "<name>"


Curves = Annotated[
    Annotated[Literal["darendeli", "menq", "vucetic-dobry", "seed-idriss"], Tag("<name>")]
    | Annotated[CurveTable, Tag("<table>")],
    Discriminator(_form),
]
