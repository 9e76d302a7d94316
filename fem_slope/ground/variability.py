"""The random variables of a case, and the properties that a draw of them stands for."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from fem_slope.case.correlations import Pairs, correlated_pairs
from fem_slope.case.materials import FRICTION, Material
from fem_slope.case.model import Case
from fem_slope.case.quantities import Meaning
from fem_slope.case.reinforcement import LIMITS, named
from fem_slope.ground.layering import independent_layers, independent_members
from fem_slope.ground.properties import (
    Properties,
    material_zones,
    mean_properties,
    member_zones,
    uniform_columns,
    zone_columns,
)
from fem_slope.reliability.fields import Field, GridField, field_at
from fem_slope.reliability.variables import Variable, Variables
from fem_slope.support.arrays import Floats, Ints


class Draws(NamedTuple):
    properties: Properties
    clipped: np.ndarray
    """For each sample, whether some value was drawn outside its physical range."""
    velocities: dict[str, list[float]]
    """The shear wave velocities that were drawn, by material."""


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
    means; with `fields` off, a field is one value a material. Only with `softening` is a residual drawn,
    and only if the ground is `resolved` a velocity. The members' limits, named ``reinforcement.N.KEY``, are
    drawn then too, and whenever the weights are.
    """

    def __init__(
        self,
        case: Case,
        points: Floats | None = None,
        material: Ints | None = None,
        *,
        strength_only: bool = False,
        fields: bool = True,
        softening: bool = False,
        resolved: bool = False,
    ) -> None:
        self._materials, self._mean = list(case.materials.values()), mean_properties(case)
        starts, count = material_zones(case), len(self._materials)
        self.zones = np.zeros(0, np.int64) if material is None else starts[material]
        self.grids = Grids(
            starts[:-1].copy(), np.diff(starts), np.ones((count, 2), np.int64), *np.ones((2, count, 2))
        )
        self.warnings: list[str] = []
        self.keys: list[tuple[int, str]] = []
        """The material and the key of each variable. The members count as one more material."""
        self._runs = [slice(*ends) for ends in zip(starts[:-1], starts[1:], strict=True)]
        self._width = len(self._mean.strength)
        self._meanings: list[Meaning] = []
        names, members, drawn = list(case.materials), [], {}
        idle = ("residual.",) * (not softening) + ("undrained_envelope.",) * (case.drawdown is None)
        for index in case.section.materials:
            soil = self._materials[index]
            wanted = [key for key in soil.varying if not key.startswith(idle)]
            meanings = dict(soil.meanings())
            drawn[index] = {
                key: meanings[key]
                for key in wanted
                if (resolved if meanings[key].stiffness else meanings[key].strength or not strength_only)
            }
            self.warnings += _without_effect(names[index], soil, drawn[index])
        owners = {f"{names[index]}.{key}": index for index, keys in drawn.items() for key in keys}
        self._limits = _member_limits(case) if resolved or not strength_only else {}
        self._rivals = _rivals(case) if self._limits else {}
        owners |= dict.fromkeys(self._limits, count)
        pairs = correlated_pairs(case.owners, case.correlations)
        pairs = {pair: value for pair, value in pairs.items() if set(pair) <= owners.keys()}
        in_fields = [
            index
            for index, keys in drawn.items()
            if fields and self._materials[index].random_field and any(each.strength for each in keys.values())
        ]
        field_of: dict[int, Field | None] = {}
        for group in _joined(in_fields, owners, pairs):
            field_of |= dict.fromkeys(group, self._add_field(case, group, points, material))
        for index, keys in drawn.items():
            for key, meaning in keys.items():
                given, field = (
                    self._materials[index].given(key),
                    field_of.get(index) if meaning.strength else None,
                )
                mean, std = given.moments
                members.append(Variable(f"{names[index]}.{key}", mean, std, given.distribution, field))
                self.keys.append((index, key))
                self._meanings.append(meaning)
        for name in self._limits:
            owner, _, key = name.rpartition(".")
            given = case.owners[owner].given(key)
            mean, std = given.moments
            members.append(Variable(name, mean, std, given.distribution))
            self.keys.append((count, key))
            self._meanings.append(dict(case.owners[owner].meanings())[key])
        self.warnings += independent_members(list(self._limits), pairs)
        self.variables, self._pairs = Variables(members, pairs), pairs
        self.warnings += independent_layers(
            case, [(owners[first], owners[second]) for first, second in pairs]
        )

    @property
    def has_fields(self) -> bool:
        return self._width > len(self._mean.strength)

    @property
    def harm(self) -> Floats:
        """For each variable, 1 if more of it is likely to harm the slope, and -1 if less is."""
        return np.array([-1.0 if each.more == "helps" else 1.0 for each in self._meanings])

    @property
    def cuts_both_ways(self) -> np.ndarray:
        """Such as a weight: a lighter soil is the worse one under water, or where it holds down the toe."""
        return np.array([each.more == "either" for each in self._meanings])

    @property
    def correlation(self) -> Floats:
        """The matrix, between the underlying normal variables."""
        matrix = np.eye(len(self.variables))
        for pair, value in self._pairs.items():
            row, column = map(self.variables.names.index, pair)
            matrix[row, column] = matrix[column, row] = value
        return matrix

    @property
    def rival_limits(self) -> list[str]:
        """The members' random keys that another limit may hide. A gradient sees only the least of them."""
        return [key for key, places in self._rivals.items() if places]

    def limited_by(self, key: str | None, batch: Properties) -> Properties:
        """Without the rivals of one of those. What fails so fails with them too."""
        if key is None:
            return batch
        strength = batch.strength.copy()
        strength[:, self._rivals[key]] = np.inf
        return batch._replace(strength=strength)

    def draw(self, normals: Floats) -> Draws:
        """The properties of each row of independent standard normals."""
        return self.properties(self.variables.transform(normals))

    def properties(self, values: Floats) -> Draws:
        """The properties of each row of values, clipped to their physical range."""
        clipped = np.zeros(len(values), bool)
        drawn: dict[int, dict[str, Floats]] = {}
        velocities: dict[str, list[float]] = {}
        uniform = np.repeat(self._mean.uniform[None], len(values), axis=0)
        strength = np.empty((len(values), self._width))
        strength[:, : len(self._mean.strength)] = self._mean.strength
        for name, (material, key), meaning in zip(
            self.variables.names, self.keys, self._meanings, strict=True
        ):
            raw = values[:, self.variables.columns(name)]
            kept = np.clip(raw, meaning.low, meaning.high)
            clipped |= (kept != raw).any(axis=1)
            if material == len(self._materials):
                strength[:, self._limits[name]] = kept[:, 0]
                continue
            drawn.setdefault(material, {})[key] = kept
            if meaning.stiffness:
                velocities[name.removesuffix(f".{key}")] = kept[:, 0].tolist()
        for material, own in drawn.items():
            soil, run = self._materials[material], self._runs[material]

            def value(key: str, own: dict[str, Floats] = own, soil: Material = soil) -> Any:
                return own[key] if key in own else soil.mean(key)

            for column, numbers in enumerate(uniform_columns(soil, value)):
                if np.ndim(numbers):
                    uniform[:, material, column] = numbers[:, 0]
            for column, numbers in enumerate(zone_columns(soil, value)):
                strength[:, run.start + column : run.stop : self.grids.stride[material]] = numbers
        return Draws(self._mean._replace(uniform=uniform, strength=strength), clipped, velocities)

    def _add_field(
        self, case: Case, group: list[int], points: Floats | None, material: Ints | None
    ) -> Field | None:
        """One field for some materials, each of which has a zone of its own at every site."""
        lengths = self._materials[group[0]].random_field
        assert lengths is not None
        field: Field
        if points is None or material is None:
            corners = np.vstack([ring for owner, ring in case.section.regions if owner in group])
            field = GridField.covering(corners, lengths.horizontal, lengths.vertical)
            self.grids.shape[group] = field.columns, field.rows
            self.grids.origin[group] = field.left, field.bottom
            self.grids.cell[group] = field.cell_width, field.cell_height
        else:
            inside = np.flatnonzero(np.isin(material, group))
            if not len(inside):
                return None
            field, sites = field_at(points[inside], lengths.horizontal, lengths.vertical)
        if isinstance(field, GridField) and field.cells_per_length < 2:
            self.warnings.append(
                f"The correlation lengths of {list(case.materials)[group[0]]} are too short to resolve: its "
                f"field is drawn on cells of {field.cell_width:.2g} by {field.cell_height:.2g} m, which "
                "overstates the scatter."
            )
        for index in group:
            self.grids.first_zone[index] = first = self._width
            self._width += int(self.grids.stride[index]) * field.size
            self._runs[index] = slice(first, self._width)
        if points is not None and material is not None:
            own = material[inside]
            self.zones[inside] = self.grids.first_zone[own] + self.grids.stride[own] * sites
        return field


def _member_limits(case: Case) -> dict[str, int]:
    """The place of each that varies among a sample's numbers."""
    return {
        f"{name}.{key}": int(zone) + LIMITS.index(key)
        for (name, member), zone in zip(named(case.reinforcement).items(), member_zones(case), strict=True)
        for key in member.varying
        if not member.is_idle
    }


def _rivals(case: Case) -> dict[str, list[int]]:
    """For each random key of the members, the places of the limits that would stand in for it."""
    found: dict[str, list[int]] = {}
    for member, zone in zip(case.reinforcement, member_zones(case).tolist(), strict=True):
        for key in member.varying:
            # What a head holds is added to the bond before the cut.
            others = set(LIMITS) - {key, "bond" * (key == "head_capacity")}
            found.setdefault(key, []).extend(
                zone + LIMITS.index(each) for each in others if member.given(each) is not None
            )
    return found


def _joined(materials: list[int], owners: dict[str, int], pairs: Pairs) -> list[list[int]]:
    """The groups of materials that correlations join."""
    groups = [{index} for index in materials]
    for pair in pairs:
        ends = {owners[name] for name in pair}
        if met := [group for group in groups if group & ends]:
            groups = [group for group in groups if not group & ends] + [set().union(*met)]
    return sorted(map(sorted, groups))


def strength_variability(case: Case, softening: bool = False) -> Variability:
    """One strength throughout each material, and nothing else random."""
    return Variability(case, strength_only=True, fields=False, softening=softening)


def sample_variability(case: Case, points: Floats | None = None, material: Ints | None = None) -> Variability:
    """What a re-solved sample draws. Without `points`, a field is one value a material."""
    fields = points is not None
    return Variability(
        case, points, material, strength_only=True, fields=fields, softening=True, resolved=True
    )


def has_random_strength(case: Case) -> bool:
    return len(strength_variability(case).variables) > 0


def _without_effect(name: str, soil: Material, drawn: Collection[str]) -> list[str]:
    meanings = dict(soil.meanings())
    others = [key for key in soil.varying if not meanings[key].strength]
    notes = []
    if soil.correlation and not ("cohesion" in soil.varying and set(FRICTION) & set(soil.varying)):
        notes.append(
            f"materials.{name}.correlation has no effect unless cohesion and friction both vary; "
            "[[correlations]] joins any other pair."
        )
    if soil.random_field is None:
        return notes
    if len(others) == len(soil.varying):
        notes.append(f"materials.{name}.random_field has no effect unless its strength varies.")
    notes += [
        f"materials.{name}.random_field applies to strength only; each sample has one {key} throughout."
        for key in others
        if key in drawn
    ]
    return notes
