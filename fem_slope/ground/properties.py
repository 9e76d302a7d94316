"""The numbers that describe the materials, at their means or in a sample, as compiled code reads them."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from fem_slope.case.materials import Material
from fem_slope.case.model import Case
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.compiled import kernel

UNIT_WEIGHT, RU = range(2)  # the columns of Properties.uniform

Lookup = Callable[[str], Any]
"""The value of a material's dotted key: its mean, or an array of draws."""


class Properties(NamedTuple):
    """In a batch, `uniform` and `strength` have one more axis in front, for the samples."""

    uniform: Floats
    """(materials, columns): what has one value throughout a material."""
    strength: Floats
    """One run of numbers for each zone: c and tan φ. A zone goes by where its run starts. The first zones are
    the materials, and a random field adds one for each of its sites."""

    @property
    def samples(self) -> int:
        return len(self.strength)

    def rows(self, rows: slice | int | Ints) -> "Properties":
        """Some samples of a batch, or one."""
        return self._replace(
            uniform=np.ascontiguousarray(self.uniform[rows]),
            strength=np.ascontiguousarray(self.strength[rows]),
        )

    def as_batch(self) -> "Properties":
        return self._replace(uniform=self.uniform[None], strength=self.strength[None])


@kernel(inline="always")
def sample_of(batch: Properties, sample: int) -> Properties:
    return Properties(batch.uniform[sample], batch.strength[sample])


def uniform_columns(material: Material, value: Lookup) -> list[Any]:
    return [value("unit_weight"), value("ru")]


def zone_columns(material: Material, value: Lookup) -> list[Any]:
    by_angle = material.friction_coefficient is None
    tan_friction = np.tan(np.radians(value("friction_angle"))) if by_angle else value("friction_coefficient")
    return [value("cohesion"), tan_friction]


def mean_properties(case: Case) -> Properties:
    return _at_means(tuple(case.materials.values()))[0]


def material_zones(case: Case) -> Ints:
    """The zone of each material, and then where the zones of random fields may start."""
    return _at_means(tuple(case.materials.values()))[1]


@lru_cache(maxsize=8)
def _at_means(materials: tuple[Material, ...]) -> tuple[Properties, Ints]:
    uniform = np.array([uniform_columns(each, each.mean) for each in materials], dtype=float)
    runs = [zone_columns(each, each.mean) for each in materials]
    return Properties(uniform, np.concatenate(runs, dtype=float)), np.cumsum([0, *map(len, runs)])
