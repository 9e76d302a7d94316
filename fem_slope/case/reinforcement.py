"""Anchors, nails, geogrids and piles, and line loads."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Annotated, Literal, Self

import shapely
from pydantic import model_validator

from fem_slope.case.quantities import Described, Meaning, Quantity
from fem_slope.case.section import Section
from fem_slope.case.values import Keys, NonNegative, Point, Positive, Unit
from fem_slope.support.errors import InputError

LIMITS = ("capacity", "bond", "head_capacity", "shear_capacity", "moment_capacity")
"""The keys that limit a member's force. Each may be random."""
OF_ELEMENTS = ("axial_stiffness", "bending_stiffness", "prestress", "head_width")

_OF_BARS = ("capacity", "bond", "bond_length", "head_capacity", "prestress", "head_width")
_OF_PILES = ("diameter", "shear_capacity", "moment_capacity", "bending_stiffness")
TYPED = 1e-3  # the share by which a bond may pass a length that comes of rounded coordinates
SOFTEST = 0.3  # strain at capacity


class Member(Described):
    """One row of anchors, nails or piles, or one sheet of geogrid."""

    kind: Literal["anchor", "nail", "geogrid", "pile"]
    head: Annotated[Point, Unit("m")]
    """The end that is in the sliding mass."""
    tip: Annotated[Point, Unit("m")]
    spacing: Annotated[Positive | None, Meaning("Spacing", "m")] = None
    """m, along the row. A geogrid has none: its figures are for each metre."""
    capacity: Annotated[Quantity | None, Meaning("Capacity", "kN")] = None
    """kN, in tension."""
    bond: Annotated[Quantity | None, Meaning("Bond", "kN/m")] = None
    """kN for each metre of bonded length. Default: no limit."""
    bond_length: Annotated[Positive | None, Meaning("Bond length", "m")] = None
    """m, back from the tip. Default: the whole length."""
    head_capacity: Annotated[Quantity | None, Meaning("Head capacity", "kN")] = None
    """kN, of the plate or the facing. Default: no limit."""
    diameter: Annotated[Positive | None, Meaning("Diameter", "m")] = None
    """m, of a pile. With it, the soil may flow between the piles."""
    shear_capacity: Annotated[Quantity | None, Meaning("Shear capacity", "kN")] = None
    """kN, of a pile."""
    moment_capacity: Annotated[Quantity | None, Meaning("Moment capacity", "kN·m")] = None
    """kN·m, of a pile."""
    action: Literal["active", "passive"] | None = None
    """A passive force is divided by Fs. Default: active for an anchor, and else passive."""
    direction: Literal["axial", "tangent", "normal"] | None = None
    """Of the force, in limit equilibrium. Default: normal for a pile, and else axial."""
    axial_stiffness: Annotated[Positive | None, Meaning("EA", "kN")] = None
    """EA in kN; finite elements only."""
    bending_stiffness: Annotated[Positive | None, Meaning("EI", "kN·m²")] = None
    """EI of a pile in kN·m²; finite elements only."""
    prestress: Annotated[NonNegative | None, Meaning("Prestress", "kN")] = None
    """kN, locked into the free length; finite elements only."""
    head_width: Annotated[Positive | None, Meaning("Head width", "m")] = None
    """m of ground that the head bears on; finite elements only. Default: 2, or the gap to the next head."""

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        if surplus := [
            key for key in (_OF_BARS if self.is_pile else _OF_PILES) if self.given(key) is not None
        ]:
            remedy = "a pile has shear_capacity, moment_capacity or diameter" if self.is_pile else "remove it"
            raise ValueError(f'{" and ".join(surplus)} cannot go with kind = "{self.kind}"; {remedy}')
        if self.is_pile and (self.diameter, self.shear_capacity, self.moment_capacity) == (None,) * 3:
            raise ValueError("nothing limits this pile; give its diameter, shear_capacity or moment_capacity")
        if not self.is_pile and self.capacity is None:
            raise ValueError("capacity is missing; add it, in kN")
        if (self.chosen_direction == "axial") if self.is_pile else (self.chosen_direction == "normal"):
            own = "normal" if self.is_pile else "axial"
            raise ValueError(
                f'direction = "{self.direction}" does not suit its kind; use "{own}" or "tangent"'
            )
        if self.kind == "geogrid" and self.spacing not in (None, 1):
            raise ValueError("a geogrid's figures are for each metre of its width; remove spacing")
        return self

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.length < 1e-6:
            raise ValueError(f"head and tip are both at {list(self.head)}, so it has no length; move the tip")
        if self.bond_length is not None and self.bond_length > (1 + TYPED) * self.length:
            raise ValueError(
                f"bond_length = {self.bond_length:g} is longer than the member, {self.length:.4g} m; "
                "shorten it, or move the tip"
            )
        if self.is_pile and self.tip[1] >= self.head[1]:
            raise ValueError("a pile's tip must be below its head; swap them")
        if self.diameter is not None and self.diameter >= self.each:
            raise ValueError(
                f"diameter = {self.diameter:g} leaves no gap at a spacing of {self.each:g} m; for a wall, "
                "remove it and give shear_capacity or moment_capacity"
            )
        if self.prestress and self.free_length <= TYPED * self.length:
            raise ValueError(
                "prestress needs a free length to stretch; give a bond_length less than the whole"
            )
        most = min(
            self.limit("capacity"), self.limit("head_capacity"), self.limit("bond") * self.bonded_length
        )
        if 0 < most < (self.prestress or 0) / (1 + TYPED):
            raise ValueError(
                f"prestress = {self.prestress:g} is more than its capacity, head or bond can hold, "
                f"{most:.4g} kN; lower it"
            )
        return self

    @property
    def is_pile(self) -> bool:
        return self.kind == "pile"

    @property
    def length(self) -> float:
        return math.dist(self.head, self.tip)

    @property
    def bonded_length(self) -> float:
        return min(self.bond_length or math.inf, self.length)

    @property
    def free_length(self) -> float:
        return self.length - self.bonded_length

    @property
    def each(self) -> float:
        """The metres of slope that one member holds."""
        return self.spacing or 1.0

    @property
    def is_passive(self) -> bool:
        return self.action == "passive" if self.action else self.kind != "anchor"

    @property
    def chosen_direction(self) -> str:
        return self.direction or ("normal" if self.is_pile else "axial")

    @cached_property
    def is_idle(self) -> bool:
        """Whether it can carry nothing."""
        return any(
            self.limit(key) == 0 and key not in self.varying for key in LIMITS if key != "head_capacity"
        )

    def limit(self, key: str) -> float:
        """The mean of one of `LIMITS`; infinite if it is not given."""
        return math.inf if self.given(key) is None else self.mean(key)


class LineLoad(Keys):
    """A force on a line along the slope, such as the weight of a facing."""

    at: Annotated[Point, Unit("m")]
    force: Annotated[Point, Unit("kN/m")]
    """kN/m, to the right and upward: [0, -50] presses down."""


def named(members: Sequence[Member]) -> dict[str, Member]:
    """By the names that their random variables start with."""
    return {f"reinforcement.{number}": member for number, member in enumerate(members)}


def has_two_heads(member: Member, section: Section) -> bool:
    """Whether it is a sheet with both ends on the ground, or both in it, as under an embankment."""
    if member.kind != "geogrid" or member.free_length:
        return False
    head, tip = shapely.distance(
        shapely.LineString(section.ground), shapely.points([member.head, member.tip])
    )
    return bool((head <= section.reach) == (tip <= section.reach))


def listed(numbers: Sequence[int]) -> str:
    """Some members, for a message."""
    return f"reinforcement[{', '.join(map(str, numbers))}]"


def check_placement(members: Sequence[Member], loads: Sequence[LineLoad], section: Section) -> None:
    places = {f"line_loads[{number}].at": load.at for number, load in enumerate(loads)}
    for number, member in enumerate(members):
        places |= {f"reinforcement[{number}].head": member.head, f"reinforcement[{number}].tip": member.tip}
    for key, point in places.items():
        if not section.holds(point):
            raise InputError(
                f"{key} = {list(point)} is outside the section; move it onto or into the ground, or draw "
                "more ground"
            )
    for number, member in enumerate(members):
        if not section.holds(member.head, member.tip):
            raise InputError(f"reinforcement[{number}] passes through the air; keep all of it in the ground")


def require_stiffness(members: Sequence[Member]) -> None:
    for number, member in enumerate(members):
        key, unit = (
            ("bending_stiffness", "EI in kN·m²") if member.is_pile else ("axial_stiffness", "EA in kN")
        )
        if member.given(key) is None:
            raise InputError(
                f"reinforcement[{number}].{key} is missing, and the finite elements need it; give {unit}"
            )


def member_doubts(members: Sequence[Member]) -> Iterator[str]:
    def those(wanted: Sequence[object]) -> list[int]:
        return [number for number, is_one in enumerate(wanted) if is_one]

    if found := those([each.spacing is None and each.kind != "geogrid" for each in members]):
        yield f"{listed(found)} has no spacing, so there is taken to be one in every metre; give it."
    strains = [each.limit("capacity") / (each.axial_stiffness or math.nan) for each in members]
    if found := those([SOFTEST < strain < math.inf for strain in strains]):
        yield (
            f"{listed(found)} would stretch by over {SOFTEST:.0%} before it yields; check that "
            "axial_stiffness is EA in kN."
        )
    if found := those(
        [each.kind == "anchor" and each.axial_stiffness and not each.free_length for each in members]
    ):
        yield (
            f"{listed(found)} is bonded from end to end, so the finite elements take it for a nail; give "
            "its bond_length."
        )
