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
from fem_slope.fem.members.embedding import Embedded
from fem_slope.fem.members.limits import Holding, holding
from fem_slope.fem.model import Model
from fem_slope.fem.solver.elements import PointState, Strength
from fem_slope.fem.solver.lanes import packed
from fem_slope.ground.points import sites_at
from fem_slope.ground.properties import Properties, mean_properties, sample_of
from fem_slope.ground.strength.asking import line_of, lines_at, under_shaking
from fem_slope.ground.strength.line import SHAKEN, Line, shear_on
from fem_slope.support.arrays import Floats, Ints, Structs
from fem_slope.support.compiled import LEAN, kernel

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

    def at(self, points: Ints) -> "Changing":
        """Among some points, which are numbered anew."""
        kept = np.flatnonzero(np.isin(points, self.points))
        rows = np.searchsorted(self.points, points[kept])
        return Changing(kept, self.sites[rows], self.tan_dilation[rows], self.least_normal[rows], *self[4:])


def _together(samples: list[Changing | None]) -> Changing | None:
    if not (parts := [each for each in samples if each]):
        return None
    soils = parts[0].soils._replace(
        uniform=np.vstack([each.soils.uniform for each in parts]),
        strength=np.vstack([each.soils.strength for each in parts]),
    )
    return parts[0]._replace(soils=soils, least_normal=np.hstack([each.least_normal for each in parts]))


@dataclass(frozen=True, eq=False)
class PointStrength:
    """Of one sample, or of a batch. `follow` changes `now` in place."""

    now: Strength
    changing: Changing | None = None
    """With stress or strain."""
    liquefiable: Changing | None = None
    """With the cycles of a shaking."""
    members: Holding = Holding()

    @classmethod
    def of(
        cls,
        case: Case,
        sites: Structs,
        soil: Properties,
        reduction: float = 1.0,
        members: Embedded | None = None,
    ) -> "PointStrength":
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
        liquefiable = None
        if len(points := np.flatnonzero(kinds["liquefies"] * (sites["loading"] == SHAKEN))):
            unused = np.zeros((len(points), 1))
            liquefiable = Changing(
                points, sites[points], tan_dilation[points], unused, soil.as_batch(), reduction
            )
        now = Strength(cohesion, np.sin(friction), np.cos(friction), np.sin(dilation), tensile)
        return cls(now, changing, liquefiable, holding(case, members, sites, soil, reduction)).copy()

    @classmethod
    def together(cls, samples: list["PointStrength"]) -> "PointStrength":
        lines = (
            packed(np.column_stack(values))
            for values in zip(*(each.now[:4] for each in samples), strict=True)
        )
        first = samples[0].now
        shares = [each.now.backbone.share for each in samples if each.now.backbone]
        backbone = first.backbone and first.backbone._replace(share=packed(np.column_stack(shares)))
        now = Strength._make([*lines, first.tensile, backbone])
        return cls(
            now,
            _together([each.changing for each in samples]),
            _together([each.liquefiable for each in samples]),
            Holding.together([each.members for each in samples]),
        )

    def copy(self) -> "PointStrength":
        return replace(self, now=_rows(self.now, slice(None), self.now.backbone))

    def under(self, backbone: Backbone | None) -> "PointStrength":
        """A copy for hysteretic soil."""
        return replace(self, now=_rows(self.now, slice(None), backbone))

    def at(self, points: Ints) -> "PointStrength":
        """A copy of some of the points, each three of which lie in one element. It has no members."""
        changing, liquefiable = (each and each.at(points) for each in (self.changing, self.liquefiable))
        backbone = self.now.backbone and self.now.backbone.at(points[::3] // 3)
        return PointStrength(_rows(self.now, points, backbone), changing, liquefiable)

    def unbreakable(self) -> "PointStrength":
        """Its cycles are still counted."""
        now = self.now._replace(cohesion=np.full_like(self.now.cohesion, np.inf), tensile=None)
        return PointStrength(now, None, self.liquefiable, self.members.unbreakable())

    def follow(self, state: PointState, excess: Floats | None = None) -> None:
        """`excess` is ru at every point, if a shaking has built any up."""
        if self.changing is not None:
            excess = np.zeros((1, 1)) if excess is None else excess
            arrays = state.stress, state.plastic_strain, excess, *self.now[:4]
            _renew(self.changing, *(values.reshape(len(values), -1) for values in arrays))


def _rows(strength: Strength, points: Ints | slice, backbone: Backbone | None) -> Strength:
    rows = (values if values is None else packed(values[points]) for values in strength[:5])
    return Strength._make([*rows, backbone])


def point_sites(case: Case, model: Model) -> Structs:
    return sites_at(case, model.points, model.point_material)


def mean_strength(case: Case, model: Model, reduction: float = 1.0) -> PointStrength:
    return PointStrength.of(case, point_sites(case, model), mean_properties(case), reduction, model.members)


def shaken_strength(
    case: Case, sites: Structs, soil: Properties, members: Embedded | None = None
) -> PointStrength | None:
    """None if it is the strength at rest."""
    changes = np.array([each.changes_when_shaken for each in case.materials.values()])
    if not (changes[sites["material"]] * sites["saturated"]).any():
        return None
    return PointStrength.of(case, under_shaking(sites), soil, members=members)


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


@kernel(**LEAN)
def _foot(soil: Properties, site: Any) -> float:
    low, high = -15.0, 15.0  # asinh of the stress, which serves a model in pascals as well as a mountain
    for _ in range(36):
        middle = 0.5 * (low + high)
        line = line_of(soil, site, 0.0, math.sinh(middle), 0.0)
        usable = shear_on(line, math.sinh(middle)) > 0.0 and line.tan_friction <= STEEPEST
        low, high = (low, middle) if usable else (middle, high)
    return math.sinh(high)


@kernel(**LEAN)
def _renew(
    changing: Changing,
    stress: Floats,
    plastic_strain: Floats,
    excess: Floats,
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
            site = changing.sites[row]
            ru = excess[point, lane] if len(excess) > 1 else site.excess
            line = line_of(soil, site, plastic_strain[point, lane], normal, ru)
            lines = cohesion, sin_friction, cos_friction, sin_dilation
            give_line(lines, point, lane, line, changing.tan_dilation[row], changing.reduction)


@kernel(forceinline=True, **LEAN)
def give_line(
    lines: tuple[Floats, ...], point: int, lane: int, line: Line, tan_dilation: float, reduction: float
) -> None:
    """Write it into the first four arrays of a `Strength`."""
    cohesion, sin_friction, cos_friction, sin_dilation = lines
    tangent = line.tan_friction / reduction
    dilation, cosine = min(tan_dilation, tangent), 1.0 / math.sqrt(1.0 + tangent**2)
    cohesion[point, lane] = line.cohesion / reduction
    sin_friction[point, lane], cos_friction[point, lane] = tangent * cosine, cosine
    sin_dilation[point, lane] = dilation / math.sqrt(1.0 + dilation**2)
