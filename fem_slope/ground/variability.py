"""The random variables of a case, and the properties that a draw of them stands for."""

import math
from typing import Any, NamedTuple

import numpy as np

from fem_slope.case.materials import MAX_FRICTION_ANGLE, NOT_STRENGTHS, Material
from fem_slope.case.model import Case
from fem_slope.ground.properties import (
    Properties,
    material_zones,
    mean_properties,
    uniform_columns,
    zone_columns,
)
from fem_slope.reliability.fields import Field, GridField, field_at
from fem_slope.reliability.variables import Variable, Variables
from fem_slope.support.arrays import Floats, Ints

_CEILINGS = {
    "friction_angle": MAX_FRICTION_ANGLE,
    "friction_coefficient": math.tan(math.radians(MAX_FRICTION_ANGLE)),
    "ru": 1.0,
}


class Draws(NamedTuple):
    properties: Properties
    clipped: np.ndarray
    """For each sample, whether some value was drawn outside its physical range."""


class Grids(NamedTuple):
    """For each material, the cells of its field; a material with none is one cell, its own zone."""

    first_zone: Ints
    stride: Ints  # from the zone of one cell to that of the next
    shape: Ints  # (materials, 2): columns, rows
    origin: Floats  # (materials, 2)
    cell: Floats  # (materials, 2): width, height


class Variability:
    """The variables of a case, named ``MATERIAL.KEY``. A random field applies to the strengths.

    With `points` and the `material` of each, fields are drawn at those points and `zones` gives the zone of
    each. Without, they are drawn on `grids`. With `strength_only`, weights and pore pressure stay at their
    means; with `fields` off, a field is one value a material.
    """

    def __init__(
        self,
        case: Case,
        points: Floats | None = None,
        material: Ints | None = None,
        *,
        strength_only: bool = False,
        fields: bool = True,
    ) -> None:
        self._materials, self._mean = list(case.materials.values()), mean_properties(case)
        starts, count = material_zones(case), len(self._materials)
        self.zones = np.zeros(0, np.int64) if material is None else starts[material]
        self.grids = Grids(
            starts[:-1].copy(), np.diff(starts), np.ones((count, 2), np.int64), *np.ones((2, count, 2))
        )
        self.warnings: list[str] = []
        self.keys: list[tuple[int, str]] = []
        """The material and the key of each variable."""
        self._runs = [slice(*ends) for ends in zip(starts[:-1], starts[1:], strict=True)]
        self._width = int(starts[-1])
        members, correlations = [], {}
        for index, (name, soil) in enumerate(case.materials.items()):
            if index not in case.section.materials:
                continue
            varying = {k: v for k, v in _varying(soil).items() if not (strength_only and k in NOT_STRENGTHS)}
            strengths = [f"{name}.{key}" for key in varying if key not in NOT_STRENGTHS]
            self.warnings += _unhonoured(name, soil, strength_only, fields)
            field = None
            if fields and strengths and soil.random_field is not None:
                field = self._add_field(case, name, index, points, material)
            for key, (mean, std, distribution) in varying.items():
                own = None if key in NOT_STRENGTHS else field
                members.append(Variable(f"{name}.{key}", mean, std, distribution, own))
                self.keys.append((index, key))
            if len(strengths) == 2:
                correlations[strengths[0], strengths[1]] = soil.correlation
        self.variables = Variables(members, correlations)

    @property
    def has_fields(self) -> bool:
        return self._width > len(self._mean.strength)

    @property
    def harm(self) -> Floats:
        """For each variable, 1 if more of it is likely to harm the slope, and -1 if less is."""
        return np.array([1.0 if key in NOT_STRENGTHS else -1.0 for _, key in self.keys])

    @property
    def cuts_both_ways(self) -> np.ndarray:
        """A lighter soil is the worse one under water, or where it holds down the toe."""
        return np.array([key == "unit_weight" for _, key in self.keys])

    def draw(self, normals: Floats) -> Draws:
        """The properties of each row of independent standard normals."""
        return self.properties(self.variables.transform(normals))

    def properties(self, values: Floats) -> Draws:
        """The properties of each row of values, clipped to their physical range."""
        clipped = np.zeros(len(values), bool)
        drawn: dict[int, dict[str, Floats]] = {}
        for name, (material, key) in zip(self.variables.names, self.keys, strict=True):
            raw = values[:, self.variables.columns(name)]
            drawn.setdefault(material, {})[key] = kept = np.clip(raw, 0, _CEILINGS.get(key, np.inf))
            clipped |= (kept != raw).any(axis=1)
        uniform = np.repeat(self._mean.uniform[None], len(values), axis=0)
        strength = np.empty((len(values), self._width))
        strength[:, : len(self._mean.strength)] = self._mean.strength
        for material, own in drawn.items():
            soil, run = self._materials[material], self._runs[material]

            def value(key: str, own: dict[str, Floats] = own, soil: Material = soil) -> Any:
                return own[key] if key in own else soil.mean(key)

            for column, numbers in enumerate(uniform_columns(soil, value)):
                if np.ndim(numbers):
                    uniform[:, material, column] = numbers[:, 0]
            for column, numbers in enumerate(zone_columns(soil, value)):
                strength[:, run.start + column : run.stop : self.grids.stride[material]] = numbers
        return Draws(self._mean._replace(uniform=uniform, strength=strength), clipped)

    def _add_field(
        self, case: Case, name: str, index: int, points: Floats | None, material: Ints | None
    ) -> Field | None:
        lengths = case.materials[name].random_field
        assert lengths is not None
        first, stride = self._width, int(self.grids.stride[index])
        field: Field
        if points is None:
            corners = np.vstack([ring for owner, ring in case.section.regions if owner == index])
            field = GridField.covering(corners, lengths.horizontal, lengths.vertical)
            self.grids.first_zone[index] = first
            self.grids.shape[index] = field.columns, field.rows
            self.grids.origin[index] = field.left, field.bottom
            self.grids.cell[index] = field.cell_width, field.cell_height
        else:
            inside = np.flatnonzero(material == index)
            if not len(inside):
                return None
            field, sites = field_at(points[inside], lengths.horizontal, lengths.vertical)
            self.zones[inside] = first + stride * sites
        if isinstance(field, GridField) and field.cells_per_length < 2:
            self.warnings.append(
                f"The correlation lengths of {name} are too short to resolve: its field is drawn on cells "
                f"of {field.cell_width:.2g} by {field.cell_height:.2g} m, which overstates the scatter."
            )
        self._width += stride * field.size
        self._runs[index] = slice(first, self._width)
        return field


def strength_variability(case: Case) -> Variability:
    """One strength throughout each material, and nothing else random."""
    return Variability(case, strength_only=True, fields=False)


def has_random_strength(case: Case) -> bool:
    return len(strength_variability(case).variables) > 0


def _varying(soil: Material) -> dict[str, tuple]:
    described = {key: (*value.moments, value.distribution) for key, value in soil.random_variables.items()}
    return {key: value for key, value in described.items() if value[1] > 0}


def _unhonoured(name: str, soil: Material, strength_only: bool, fields: bool) -> list[str]:
    varying = _varying(soil)
    strengths = [key for key in varying if key not in NOT_STRENGTHS]
    notes = [
        f"materials.{name}.{key} is random, but this analysis holds it at its mean; "
        "the reliability command can vary it."
        for key in varying
        if strength_only and key in NOT_STRENGTHS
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
        if key in NOT_STRENGTHS and not strength_only
    ]
    return notes
