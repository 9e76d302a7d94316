"""The most that each spring of the members can carry, in one sample of the ground."""

import math
from typing import Any, NamedTuple

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.reinforcement import LIMITS, Member
from fem_slope.fem.members.embedding import AXIAL, FREE, HEAD, HINGE, SHAFT, SHEAR, SIDE, Embedded
from fem_slope.fem.solver.springs import NO_LIMITS, Limits
from fem_slope.ground.points import conditions_at
from fem_slope.ground.properties import Properties, member_zones
from fem_slope.ground.reinforcement import acting, flow_factors
from fem_slope.ground.strength.asking import lines_at
from fem_slope.support.arrays import Floats, Structs

MOST_STRAIN = 0.1
AT_REST = 0.5  # the horizontal stress on a pile's shaft, over the vertical


class Holding(NamedTuple):
    limits: Limits = NO_LIMITS
    prestress: Floats = np.zeros(0)
    """For each spring; of one sample."""

    @classmethod
    def together(cls, samples: list["Holding"]) -> "Holding":
        return cls(samples[0].limits._replace(most=np.column_stack([each.limits.most for each in samples])))

    def stretch_at_yield(self, members: Embedded | None) -> float:
        """The most that the free length of a bar, or two metres of the rest, stretches, in m."""
        if members is None:
            return 0.0
        springs = members.springs
        lengths = np.select(
            [springs["role"] == FREE, springs["role"] == AXIAL], [1.0, 2 / springs["share"].clip(1e-9)]
        )
        stretch = np.where(np.isfinite(self.limits.most), self.limits.most, 0) / springs["stiffness"]
        return float((lengths * np.minimum(stretch, MOST_STRAIN * springs["share"])).max())

    def unbreakable(self) -> "Holding":
        most, least = self.limits
        return self._replace(limits=Limits(np.full_like(most, np.inf), np.full_like(least, -np.inf)))


def holding(
    case: Case, members: Embedded | None, sites: Structs, soil: Properties, reduction: float
) -> Holding:
    """`sites` are the model's points. The limits of a passive member are divided by the `reduction`."""
    if members is None:
        return Holding()
    springs = members.springs
    most, least, prestress = np.zeros(len(springs)), np.full(len(springs), -np.inf), np.zeros(len(springs))
    for number, member in acting(case).items():
        own = springs["number"] == number
        role, share = springs["role"][own], springs["share"][own]
        given = dict(zip(LIMITS, soil.strength[member_zones(case)[number] :].tolist(), strict=False))
        by_role = {AXIAL: given["capacity"], HEAD: given["head_capacity"], SHEAR: given["shear_capacity"]}
        by_role[FREE] = min(given["capacity"], given["head_capacity"])
        by_length = {SHAFT: given["bond"], SIDE: np.inf}
        if member.is_pile:
            by_length = _on_a_pile(case, member, springs[own], sites, soil)
        with np.errstate(invalid="ignore", divide="ignore"):  # a head has no length
            by_role |= {key: value * share for key, value in by_length.items()}
            by_role[HINGE] = given["moment_capacity"] / share
        force = np.select([role == key for key in by_role], list(by_role.values()))
        most[own] = force / member.each / (reduction if member.is_passive else 1.0)
        least[own] = np.where((role == FREE) | ((role == AXIAL) & (member.kind == "geogrid")), 0.0, -np.inf)
        held = min(most[own][role == SHAFT].sum(), (member.prestress or 0.0) / member.each)
        prestress[own] = np.where(role == FREE, np.minimum(most[own], held), 0.0)
    return Holding(Limits(most, least), prestress)


def sites_beside(case: Case, springs: Structs, sites: Structs) -> Structs:
    """The soil at each spring: of its element, under the vertical effective stress of its own place."""
    beside, found = sites[3 * springs["host"]], conditions_at(case, springs["x"], springs["y"])
    beside["y"], beside["below_top"] = springs["y"], found.below_top
    beside["vertical_stress"] = beside["normal"] = np.maximum(found.vertical_stress, 0)
    return beside


def _on_a_pile(
    case: Case, pile: Member, springs: Structs, sites: Structs, soil: Properties
) -> dict[int, Any]:
    """For each metre: the friction on its shaft, and the force of soil that flows past it."""
    beside = sites_beside(case, springs, sites)
    cohesion, tan_friction = (each[0] for each in lines_at(soil.as_batch(), beside))
    # Without a diameter, that of a solid round pile with its stiffnesses.
    diameter = pile.diameter or 4 * math.sqrt(
        (pile.bending_stiffness or 0) / (pile.axial_stiffness or math.inf)
    )
    shaft = math.pi * diameter * (cohesion + AT_REST * beside["normal"] * tan_friction)
    if pile.diameter is None:
        return {SHAFT: shaft, SIDE: np.inf}
    cohesive, heavy = np.array([flow_factors(each, pile.each, diameter) for each in tan_friction.tolist()]).T
    return {SHAFT: shaft, SIDE: cohesive * cohesion + heavy * beside["normal"]}
