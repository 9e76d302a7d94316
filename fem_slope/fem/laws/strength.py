"""The strength of each quadrature point, as the ground gives it.

The return map knows only straight lines. Where the strength is a curve or softens, each point's line is
renewed between steps: it is the tangent that the point's Mohr circle would touch, at its plastic strain.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from fem_slope.case.model import Case
from fem_slope.fem.laws.iwan import Backbone
from fem_slope.fem.model import Model
from fem_slope.fem.solver.elements import PointState, Strength
from fem_slope.fem.solver.lanes import packed
from fem_slope.ground.points import sites_at
from fem_slope.ground.properties import Properties, mean_properties, sample_of
from fem_slope.ground.strength.asking import line_of, lines_at
from fem_slope.ground.strength.line import shear_on
from fem_slope.support.arrays import Floats, Ints, Structs
from fem_slope.support.compiled import INNER, LEAN, kernel

# A curve may rise vertically from its foot. Below the stress at which it is this steep, that tangent holds.
STEEPEST = math.tan(math.radians(75))


class Changing(NamedTuple):
    """The points whose strength changes. Arrays of two axes have the samples second."""

    points: Ints
    sites: Structs
    tan_dilation: Floats
    least_normal: Floats
    soils: Properties
    reduction: float


@dataclass(frozen=True, eq=False)
class PointStrength:
    """Of one sample, or of a batch. `follow` changes `now` in place."""

    now: Strength
    changing: Changing | None = None

    @classmethod
    def of(cls, case: Case, sites: Structs, soil: Properties, reduction: float = 1.0) -> "PointStrength":
        """With c, tan φ, tan ψ and the tensile strength divided by `reduction`. ψ is held to φ."""
        angles = np.radians([material.dilation_angle for material in case.materials.values()])
        kinds, tan_dilation = soil.all_kinds[sites["material"]], np.tan(angles)[sites["material"]] / reduction
        changing = None
        if len(points := np.flatnonzero(kinds["curved"] | kinds["softens"])):
            least, sites = least_normals(soil, sites[points]), sites.copy()
            sites["normal"][points] = np.maximum(0.6 * sites["normal"][points], least)
            changing = Changing(
                points, sites[points], tan_dilation[points], least[:, None], soil.as_batch(), reduction
            )
        cohesion, tan_friction = (values[0] / reduction for values in lines_at(soil.as_batch(), sites))
        friction, dilation = np.arctan(tan_friction), np.arctan(np.minimum(tan_dilation, tan_friction))
        tensile = (
            kinds["tensile_strength"] / reduction if np.isfinite(kinds["tensile_strength"]).any() else None
        )
        return cls(
            Strength(cohesion, np.sin(friction), np.cos(friction), np.sin(dilation), tensile), changing
        ).copy()

    @classmethod
    def together(cls, samples: list["PointStrength"]) -> "PointStrength":
        lines = (
            packed(np.column_stack(values))
            for values in zip(*(each.now[:4] for each in samples), strict=True)
        )
        first, changing = samples[0].now, samples[0].changing
        shares = [each.now.backbone.share for each in samples if each.now.backbone]
        backbone = first.backbone and first.backbone._replace(share=packed(np.column_stack(shares)))
        now = Strength._make([*lines, first.tensile, backbone])
        if changing is not None:
            parts = [each.changing for each in samples if each.changing]
            soils = changing.soils._replace(
                uniform=np.vstack([each.soils.uniform for each in parts]),
                strength=np.vstack([each.soils.strength for each in parts]),
            )
            changing = changing._replace(
                soils=soils, least_normal=np.hstack([each.least_normal for each in parts])
            )
        return cls(now, changing)

    def copy(self) -> "PointStrength":
        return replace(self, now=_rows(self.now, slice(None), self.now.backbone))

    def under(self, backbone: Backbone) -> "PointStrength":
        """A copy for hysteretic soil."""
        return replace(self, now=_rows(self.now, slice(None), backbone))

    def at(self, points: Ints) -> "PointStrength":
        """A copy of some of the points, each three of which lie in one element."""
        if (changing := self.changing) is not None:
            kept = np.flatnonzero(np.isin(points, changing.points))
            rows = np.searchsorted(changing.points, points[kept])
            changing = changing._replace(
                points=kept,
                sites=changing.sites[rows],
                tan_dilation=changing.tan_dilation[rows],
                least_normal=changing.least_normal[rows],
            )
        backbone = self.now.backbone and self.now.backbone.at(points[::3] // 3)
        return PointStrength(_rows(self.now, points, backbone), changing)

    def unbreakable(self) -> "PointStrength":
        return PointStrength(
            self.now._replace(cohesion=np.full_like(self.now.cohesion, np.inf), tensile=None)
        )

    def follow(self, state: PointState) -> None:
        if self.changing is not None:
            arrays = state.stress, state.plastic_strain, *self.now[:4]
            _renew(self.changing, *(values.reshape(len(values), -1) for values in arrays))


def _rows(strength: Strength, points: Ints | slice, backbone: Backbone | None) -> Strength:
    rows = (values if values is None else packed(values[points]) for values in strength[:5])
    return Strength._make([*rows, backbone])


def point_sites(case: Case, model: Model) -> Structs:
    return sites_at(case, model.points, model.point_material)


def mean_strength(case: Case, model: Model, reduction: float = 1.0) -> PointStrength:
    return PointStrength.of(case, point_sites(case, model), mean_properties(case), reduction)


def least_normals(soil: Properties, sites: Structs) -> Floats:
    """For each site, the least normal stress at which a tangent may touch."""
    least = np.full(len(sites), -np.inf)
    _find_least(soil, sites, least)
    return least


@kernel(**LEAN)
def _find_least(soil: Properties, sites: Structs, least: Floats) -> None:
    for number in range(len(sites)):
        if soil.kinds[sites[number].material].curved:
            least[number] = _foot(soil, sites[number])


@kernel(**INNER)
def _foot(soil: Properties, site: Any) -> float:
    low, high = -15.0, 15.0  # asinh of the stress, which serves a model in pascals as well as a mountain
    for _ in range(36):
        middle = 0.5 * (low + high)
        line = line_of(soil, site, 0.0, math.sinh(middle))
        usable = shear_on(line, math.sinh(middle)) > 0.0 and line.tan_friction <= STEEPEST
        low, high = (low, middle) if usable else (middle, high)
    return math.sinh(high)


@kernel(**LEAN)
def _renew(
    changing: Changing,
    stress: Floats,
    plastic_strain: Floats,
    cohesion: Floats,
    sin_friction: Floats,
    cos_friction: Floats,
    sin_dilation: Floats,
) -> None:
    for lane in range(stress.shape[1]):
        soil = sample_of(changing.soils, lane)
        for row in range(len(changing.points)):
            point = changing.points[row]
            xx, yy = stress[4 * point, lane], stress[4 * point + 1, lane]
            zz, xy = stress[4 * point + 2, lane], stress[4 * point + 3, lane]
            centre, radius = 0.5 * (xx + yy), math.sqrt(0.25 * (xx - yy) ** 2 + xy * xy)
            pressure = -0.5 * (max(centre + radius, zz) + min(centre - radius, zz))
            cosine = cos_friction[point, lane]
            touch = cosine * (pressure * cosine - cohesion[point, lane] * sin_friction[point, lane])
            normal = max(touch, changing.least_normal[row, lane])
            line = line_of(soil, changing.sites[row], plastic_strain[point, lane], normal)
            tangent = line.tan_friction / changing.reduction
            dilation, cosine = min(changing.tan_dilation[row], tangent), 1.0 / math.sqrt(1.0 + tangent**2)
            cohesion[point, lane] = line.cohesion / changing.reduction
            sin_friction[point, lane], cos_friction[point, lane] = tangent * cosine, cosine
            sin_dilation[point, lane] = dilation / math.sqrt(1.0 + dilation**2)
