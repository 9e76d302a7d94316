"""The numbers that describe the materials, at their means or in a sample, as compiled code reads them."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from fem_slope.case.materials import Material
from fem_slope.case.model import Case
from fem_slope.case.reinforcement import LIMITS
from fem_slope.case.section import present
from fem_slope.ground.strength.line import Lookup, StrengthModel
from fem_slope.ground.strength.models import MODELS
from fem_slope.support.arrays import Floats, Ints, Structs, struct
from fem_slope.support.compiled import kernel

# The columns of Properties.uniform. WET_GAIN is what the unit weight gains below the water table.
UNIT_WEIGHT, WET_GAIN, RU = range(3)
# `drained` is 1 or 0, to multiply the pore pressure by; `models` is how many the material has, and
# `width` how many numbers are in each of its runs.
KIND = struct("drained tensile_strength", "models curved bedded softens holds_water liquefies width")
_PLAIN = np.array((1, math.inf, 0, 0, 0, 0, 0, 0, 2), KIND)
UNBREAKABLE = 1e7  # kPa, the cohesion of an impenetrable material


class Properties(NamedTuple):
    """In a batch, `uniform` and `strength` have one more axis in front, for the samples."""

    uniform: Floats
    """(materials, columns): what has one value throughout a material."""
    strength: Floats
    """One run of numbers for each zone, which goes by where its run starts. The first zones are the
    materials, and a random field adds one for each of its sites. A run is c and tan φ, and then for each of
    the material's models: its place in `MODELS`, the count of its parameters, and those. The
    members' runs, of their `LIMITS`, follow those of the materials."""
    kinds: Any
    """A `KIND` for each material. For plain ground with no drawdown and no soil flowing past piles it is
    None, and numba then compiles none of the rest."""

    @property
    def all_kinds(self) -> Structs:
        return np.full(self.uniform.shape[-2], _PLAIN) if self.kinds is None else self.kinds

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
    return Properties(batch.uniform[sample], batch.strength[sample], batch.kinds)


def models_of(material: Material) -> list[StrengthModel]:
    return [model for model in MODELS if getattr(material, model.key) is not None]


def models_of_slices(case: Case, material: Material) -> list[str]:
    """The keys of those that act in limit equilibrium."""
    strength = case.pseudo_static.chosen_strength
    acts = {
        "residual": False,
        "undrained_envelope": case.drawdown is not None,
        "seismic_strength": strength != "static",
        "liquefaction": strength == "after-shaking",
    }
    return [model.key for model in models_of(material) if acts.get(model.key, True)]


def is_uniform(case: Case) -> bool:
    """Whether the section is one bare material, with the same strength everywhere and on every plane."""
    first, *others = present(case.materials, case.section).values()
    if case.is_reinforced:
        return False
    return not others and all(key == first.curve for key in models_of_slices(case, first))


def uniform_columns(material: Material, value: Lookup) -> list[Any]:
    saturated = value("unit_weight" if material.saturated_unit_weight is None else "saturated_unit_weight")
    return [value("unit_weight"), saturated - value("unit_weight"), value("ru")]


def zone_columns(material: Material, value: Lookup) -> list[Any]:
    columns = [UNBREAKABLE if material.impenetrable else 0.0, 0.0]
    if material.cohesion is not None:
        columns[0] = value("cohesion")
    if material.friction_angle is not None:
        columns[1] = np.tan(np.radians(value("friction_angle")))
    if material.friction_coefficient is not None:
        columns[1] = value("friction_coefficient")
    for model in models_of(material):
        parameters = model.parameters(value)
        columns += [MODELS.index(model), len(parameters), *parameters]
    return columns


def mean_properties(case: Case) -> Properties:
    soil = _at_means(tuple(case.materials.values()))[0]
    if case.reinforcement:
        limits = [member.limit(key) for member in case.reinforcement for key in LIMITS]
        soil = soil._replace(strength=np.append(soil.strength, limits))
    more = case.drawdown or any(each.diameter and not each.is_idle for each in case.reinforcement)
    return soil._replace(kinds=soil.all_kinds) if more else soil


def member_zones(case: Case) -> Ints:
    return material_zones(case)[-1] + len(LIMITS) * np.arange(len(case.reinforcement))


def material_zones(case: Case) -> Ints:
    """The zone of each material, and then where the last one ends."""
    return _at_means(tuple(case.materials.values()))[1]


@lru_cache(maxsize=8)
def _at_means(materials: tuple[Material, ...]) -> tuple[Properties, Ints]:
    uniform = np.array([uniform_columns(each, each.mean) for each in materials], dtype=float)
    runs = [zone_columns(each, each.mean) for each in materials]
    kinds = np.array(
        [(*_kind(each), len(run)) for each, run in zip(materials, runs, strict=True)], dtype=KIND
    )
    plain = (kinds == _PLAIN).all() and not any(
        each.impenetrable or each.water_table or each.saturated_unit_weight is not None for each in materials
    )
    return Properties(uniform, np.concatenate(runs, dtype=float), None if plain else kinds), np.cumsum(
        [0, *map(len, runs)]
    )


def _kind(material: Material) -> tuple[float, ...]:
    tensile = math.inf if material.tensile_strength is None else material.tensile_strength
    keys = ("curve", "anisotropy", "residual", "undrained_envelope", "liquefaction")
    has = (getattr(material, key) is not None for key in keys)
    return material.drainage == "drained", tensile, len(models_of(material)), *has
