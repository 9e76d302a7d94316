"""The random variables of a case, and the material properties that a draw of them stands for."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from fem_slope.case.materials import MAX_FRICTION_ANGLE, PROPERTIES, Material
from fem_slope.case.model import Case
from fem_slope.reliability.fields import Field, GridField, field_at
from fem_slope.reliability.variables import Variable, Variables
from fem_slope.support.arrays import Floats, Ints

STRENGTHS = ("cohesion", "friction_angle", "friction_coefficient")
_CEILINGS = {
    "friction_angle": MAX_FRICTION_ANGLE,
    "friction_coefficient": math.tan(math.radians(MAX_FRICTION_ANGLE)),
    "ru": 1.0,
}
_DRAWS_AT_ONCE = 100_000


class Properties(NamedTuple):
    """One row a sample. The first zones are the materials; each random field adds one a site."""

    cohesion: Floats  # (samples, zones)
    tan_friction: Floats  # (samples, zones)
    unit_weight: Floats  # (samples, materials)
    ru: Floats  # (samples, materials)
    clipped: np.ndarray  # (samples,): some value was drawn outside its physical range


class Grids(NamedTuple):
    """For each material, the cells of its field; a material with none is one cell, its own zone."""

    first_zone: Ints
    shape: Ints  # (materials, 2): columns, rows
    origin: Floats  # (materials, 2)
    cell: Floats  # (materials, 2): width, height


class Variability:
    """The variables of a case, named ``MATERIAL.KEY``. A random field applies to the strengths.

    With `points` and the `material` of each, fields are drawn at those points and `zones` gives
    the zone of each. Without, they are drawn on `grids`. Properties that are not
    in `keys` stay at their means; with `fields` off, a field is one value a material.
    """

    def __init__(
        self,
        case: Case,
        points: Floats | None = None,
        material: Ints | None = None,
        *,
        keys: Collection[str] = PROPERTIES,
        fields: bool = True,
    ) -> None:
        self._materials = list(case.materials.values())
        count = len(self._materials)
        self.zones = np.zeros(0, np.int64) if material is None else np.array(material, np.int64)
        self.grids = Grids(np.arange(count), np.ones((count, 2), np.int64), *np.ones((2, count, 2)))
        self.warnings: list[str] = []
        self._zone_material = list(range(count))
        self._targets: list[tuple[str, slice]] = []  # the key and the zones that each variable sets
        members, correlations = [], {}
        for index, (name, soil) in enumerate(case.materials.items()):
            if index not in case.section.materials:
                continue
            varying = {key: value for key, value in _varying(soil).items() if key in keys}
            strengths = [f"{name}.{key}" for key in varying if key in STRENGTHS]
            self.warnings += _unhonoured(name, soil, keys, fields)
            field, first = None, len(self._zone_material)
            if fields and strengths and soil.random_field is not None:
                field = self._add_field(case, name, index, points)
            for key, (mean, std, distribution) in varying.items():
                own = field if key in STRENGTHS else None
                members.append(Variable(f"{name}.{key}", mean, std, distribution, own))
                zones = slice(index, index + 1) if own is None else slice(first, first + own.size)
                self._targets.append((key, zones))
            if len(strengths) == 2:
                correlations[strengths[0], strengths[1]] = soil.correlation
        self.variables = Variables(members, correlations)

    @property
    def has_fields(self) -> bool:
        return len(self._zone_material) > len(self._materials)

    def properties(self, values: Floats) -> Properties:
        """The properties of each row of values, clipped to their physical range."""

        def at_mean(means: list[float], zones: slice | list[int] = slice(None)) -> Floats:
            return np.tile(np.array(means, float)[zones], (len(values), 1))

        soils = self._materials
        found = Properties(
            cohesion=at_mean([soil.mean("cohesion") for soil in soils], self._zone_material),
            tan_friction=at_mean([soil.tan_friction for soil in soils], self._zone_material),
            unit_weight=at_mean([soil.mean("unit_weight") for soil in soils]),
            ru=at_mean([soil.mean("ru") for soil in soils]),
            clipped=np.zeros(len(values), bool),
        )
        for name, (key, zones) in zip(self.variables.names, self._targets, strict=True):
            drawn = values[:, self.variables.columns(name)]
            kept = np.clip(drawn, 0, _CEILINGS.get(key, np.inf))
            found.clipped[:] |= (kept != drawn).any(axis=1)
            target = found.tan_friction if key.startswith("friction") else getattr(found, key)
            target[:, zones] = np.tan(np.radians(kept)) if key == "friction_angle" else kept
        return found

    def _add_field(self, case: Case, name: str, index: int, points: Floats | None) -> Field | None:
        lengths = case.materials[name].random_field
        assert lengths is not None
        first = len(self._zone_material)
        field: Field
        if points is None:
            corners = np.vstack([ring for owner, ring in case.section.regions if owner == index])
            field = GridField.covering(corners, lengths.horizontal, lengths.vertical)
            self.grids.first_zone[index] = first
            self.grids.shape[index] = field.columns, field.rows
            self.grids.origin[index] = field.left, field.bottom
            self.grids.cell[index] = field.cell_width, field.cell_height
        else:
            inside = np.flatnonzero(self.zones == index)
            if not len(inside):
                return None
            field, sites = field_at(points[inside], lengths.horizontal, lengths.vertical)
            self.zones[inside] = first + sites
        if isinstance(field, GridField) and field.cells_per_length < 2:
            self.warnings.append(
                f"The correlation lengths of {name} are too short to resolve: its field is drawn on cells "
                f"of {field.cell_width:.2g} by {field.cell_height:.2g} m, which overstates the scatter."
            )
        self._zone_material += [index] * field.size
        return field


def sample_strengths(case: Case, count: int, seed: int) -> tuple[Floats, Floats, float]:
    """Cohesion and tan φ, each (count, materials), and the share of samples that were clipped.

    See `strength_warnings` for what this leaves out.
    """
    inputs = Variability(case, keys=STRENGTHS, fields=False)
    generator = np.random.default_rng(seed)
    cohesion, tan_friction = np.empty((2, count, len(case.materials)))
    clipped = 0
    for start in range(0, count, _DRAWS_AT_ONCE):
        rows = slice(start, min(start + _DRAWS_AT_ONCE, count))
        normals = generator.standard_normal((rows.stop - start, inputs.variables.size))
        drawn = inputs.properties(inputs.variables.transform(normals))
        cohesion[rows], tan_friction[rows] = drawn.cohesion, drawn.tan_friction
        clipped += int(drawn.clipped.sum())
    return cohesion, tan_friction, clipped / count


def strength_warnings(case: Case) -> list[str]:
    """What is random in the case, but not in `sample_strengths`."""
    return Variability(case, keys=STRENGTHS, fields=False).warnings


def has_random_strength(case: Case) -> bool:
    return len(Variability(case, keys=STRENGTHS, fields=False).variables) > 0


def _varying(soil: Material) -> dict[str, tuple]:
    described = {key: (*value.moments, value.distribution) for key, value in soil.random_variables.items()}
    return {key: value for key, value in described.items() if value[1] > 0}


def _unhonoured(name: str, soil: Material, keys: Collection[str], fields: bool) -> list[str]:
    varying = _varying(soil)
    strengths = [key for key in varying if key in STRENGTHS]
    notes = [
        f"materials.{name}.{key} is random, but this analysis holds it at its mean; "
        "the reliability command can vary it."
        for key in varying
        if key not in keys
    ]
    if soil.correlation and len(strengths) < 2:
        notes.append(f"materials.{name}.correlation has no effect unless cohesion and friction both vary.")
    if soil.random_field is None:
        return notes
    if not strengths:
        notes.append(f"materials.{name}.random_field has no effect unless cohesion or friction varies.")
    elif not fields:
        notes.append(
            f"materials.{name}.random_field is not honoured here: each sample has one strength throughout "
            "the material. The reliability command, and a study of re-solved samples, draw the field."
        )
    notes += [
        f"materials.{name}.random_field applies to strength only; each sample has one {key} throughout."
        for key in varying
        if key in keys and key not in STRENGTHS
    ]
    return notes
