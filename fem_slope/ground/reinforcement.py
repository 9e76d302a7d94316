"""The members in the ground, and the force that each can hold where a surface cuts it."""

import math
from typing import Any

import numpy as np
import shapely

from fem_slope.case.model import Case
from fem_slope.case.reinforcement import LIMITS, Member, has_two_heads
from fem_slope.ground.frame import Frame
from fem_slope.ground.groundwater import shared_table
from fem_slope.ground.properties import member_zones
from fem_slope.support.arrays import Floats, Structs, struct
from fem_slope.support.compiled import LEAN, kernel

CAPACITY, BOND, HEAD, SHEAR, MOMENT, SOIL_FLOW = range(len(LIMITS) + 1)
"""What limits a force. All but the last are also places in a member's run of numbers."""
CAUSES = ("capacity", "pull-out", "head", "shear", "moment", "soil flow")
MOST_PIECES, EVEN_PIECES = 16, 2

# (dx, dy) is the unit vector from the head to the tip. A pile's soil changes only at its `breaks`. A sheet
# with two like ends is `turned` if its tip is the one toward the toe.
_FIELDS = struct(
    "x y dx dy length free_length spacing diameter", "number zone pile sheet passive tangent turned"
)
MEMBER = np.dtype([*_FIELDS.descr, ("breaks", "f8", MOST_PIECES)], align=True)


def acting(case: Case) -> dict[int, Member]:
    """By number, without those that can carry nothing."""
    return {number: member for number, member in enumerate(case.reinforcement) if not member.is_idle}


def lay_members(frame: Frame) -> Structs:
    members, zones = acting(frame.case), member_zones(frame.case)
    laid = np.zeros(len(members), MEMBER)
    for row, (number, member) in enumerate(members.items()):
        head, tip = frame.local(np.array([member.head, member.tip]))
        turned = tip[0] < head[0] and has_two_heads(member, frame.case.section)
        (head, tip), length = (tip, head) if turned else (head, tip), math.dist(head, tip)
        breaks = _breaks(frame.case, member) if member.diameter else np.zeros(0)
        laid[row] = (
            *head,
            *(tip - head) / length,
            length,
            member.free_length,
            member.each,
            member.diameter or 0.0,
            number,
            zones[number],
            member.is_pile,
            member.kind == "geogrid",
            member.is_passive,
            member.chosen_direction == "tangent",
            turned,
            np.pad(breaks, (0, MOST_PIECES - len(breaks)), constant_values=length),
        )
    return laid


def _breaks(case: Case, member: Member) -> Floats:
    """Distances from the head to the layers and the water, with some between."""
    path = shapely.LineString([member.head, member.tip])
    lines = [shapely.LinearRing(ring) for _, ring in case.section.regions]
    lines += [shapely.LineString(table) for table in [shared_table(case)] if table is not None]
    met = shapely.points(shapely.get_coordinates(shapely.intersection(path, lines)))
    found = np.append(shapely.line_locate_point(path, met), np.linspace(0, path.length, EVEN_PIECES + 1))
    found = np.unique(found.round(6))[1:-1]
    return found[:: len(found) // MOST_PIECES + 1][: MOST_PIECES - 1]


@kernel(forceinline=True, **LEAN)
def _gripped(bond: float, length: float) -> float:
    return bond * length if length > 0.0 else 0.0  # a bond with no limit is infinite


@kernel(forceinline=True, **LEAN)
def bar_force(member: Any, numbers: Floats, distance: float, entered: float) -> tuple[float, int]:
    """In kN/m, with its cause, at a distance from the head.

    A sheet whose head is outside the mass has `entered` it at some distance. Otherwise that is negative.
    """
    behind = _gripped(numbers[member.zone + BOND], member.length - max(distance, member.free_length))
    before = _gripped(numbers[member.zone + BOND], distance - max(entered, member.free_length))
    before += numbers[member.zone + HEAD] if entered < 0.0 and not member.turned else 0.0
    force = min(numbers[member.zone + CAPACITY], behind, before)
    cause = (
        CAPACITY
        if force == numbers[member.zone + CAPACITY]
        else BOND
        if force == behind or member.turned
        else HEAD
    )
    return force / member.spacing, cause


@kernel(**LEAN)
def flow_factors(tan_friction: float, spacing: float, diameter: float) -> tuple[float, float]:
    """Ito and Matsui's (1975) force on a metre of pile is the first times c, plus the second times σv."""
    gap, tangent = spacing - diameter, max(tan_friction, 1e-7)  # the limit of no friction is 0 / 0
    root = tangent + math.sqrt(1.0 + tangent**2)  # of the flow value, tan²(45° + φ / 2)
    power, flow = root * tangent + root**2 - 1.0, root**2
    arch = diameter / gap * flow * tangent * math.tan(math.pi / 8 + math.atan(tangent) / 4)
    grown, arch = math.expm1(min(power * math.log(spacing / gap), 200.0)), math.expm1(min(arch, 200.0))
    wedge = spacing * (1.0 + grown)
    cohesive = wedge * (arch / (flow * tangent) - 2.0 / root) + 2.0 * gap / root
    cohesive += spacing * grown * (2.0 * tangent + 2.0 * root + 1.0 / root) / power
    return cohesive, (wedge * (1.0 + arch) - gap) / flow


@kernel(**LEAN)
def pile_force(shear: float, moment: float, flow: float, arm: float) -> tuple[float, int]:
    """From its capacities, and the force of soil that flows past it, whose centre is `arm` before the cut."""
    force = min(shear, moment / max(arm, 1e-9), flow)
    return force, SHEAR if force == shear else SOIL_FLOW if force == flow else MOMENT
