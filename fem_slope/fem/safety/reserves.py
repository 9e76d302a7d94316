"""What members add to the safety of a surface.

The soil's stresses are already eased by the force that a member has. That force is taken out again, and the
most that the member could hold at the cut is put in its place: as a load if it is active, and divided by Fs
if it is passive. So Fs means what it does in limit equilibrium.
"""

from typing import NamedTuple

import numpy as np

from fem_slope.case.model import Case
from fem_slope.fem.laws.strength import point_sites
from fem_slope.fem.members.limits import holding, sites_beside
from fem_slope.fem.members.spans import spans_of
from fem_slope.fem.model import Model
from fem_slope.fem.safety.pieces import CUT
from fem_slope.fem.safety.surface_forces import Instants
from fem_slope.ground.frame import Frame
from fem_slope.ground.properties import mean_properties
from fem_slope.ground.reinforcement import lay_members
from fem_slope.ground.strength.asking import lines_at, under_shaking
from fem_slope.slip.crossing import TYPED, crossing, pull
from fem_slope.slip.families import Traces
from fem_slope.support.arrays import Floats, Ints, Structs
from fem_slope.support.compiled import LEAN, kernel


class Shares(NamedTuple):
    """Of the members, on some surfaces at some instants."""

    driving: Floats
    resisting: Floats
    raised: Floats
    """The friction that passive members raise, before it is divided by Fs."""

    def chosen(self, surfaces: Ints) -> "Shares":
        """On one surface at each instant."""
        return Shares._make(each[surfaces, np.arange(len(surfaces))] for each in self)

    def added_to(self, resisting: Floats, driving: Floats) -> tuple[Floats, Floats]:
        """Their ratio solves Fs × driving = resisting + raised / Fs."""
        resisting, driving = resisting + self.resisting, driving + self.driving
        square = resisting**2 + 4 * self.raised * np.maximum(driving, 0)
        return np.maximum(resisting + np.sqrt(np.maximum(square, 0)), 0) / 2, driving


class Reserves:
    def __init__(self, case: Case, model: Model) -> None:
        assert model.members
        self._soil, self._tolerance = mean_properties(case), case.section.tolerance
        sites = point_sites(case, model)
        self._limits = {}
        for shaken, own in ((False, sites), (True, under_shaking(sites))):
            spans = spans_of(
                case, model.members, holding(case, model.members, own, self._soil, 1).limits.most
            )
            self._limits[shaken] = np.hstack([[each.available, each.by_lever] for each in spans])
        self._springs = np.concatenate([each.springs for each in spans])
        self._ends = np.concatenate([each.ends for each in spans])
        self._first = np.cumsum([0, *(len(each.springs) for each in spans)])
        self._sites = sites_beside(case, model.members.springs[self._springs], sites)
        self._points = 3 * model.members.springs["host"][self._springs, None] + np.arange(3)
        frames = Frame(case, "left"), Frame(case, "right")
        self._origins = np.array([frame.origin for frame in frames])
        self._members = np.array([lay_members(frame) for frame in frames])
        self._members["tangent"] = 0  # here a member pulls as it lies

    def cut(self, lines: Traces) -> Structs:
        """(surfaces, members)."""
        cuts = np.zeros((len(lines.sense), self._members.shape[1]), CUT)
        local = np.empty((np.diff(lines.start).max(initial=0), 2))
        _cut(self._members, self._origins, self._first, self._ends, lines, self._tolerance, local, cuts)
        return cuts

    def history(self, instants: Instants) -> Floats:
        """(spans, 3, instants): the force in each span, the most that it holds, and tan φ beside it."""
        count = len(instants.stress)
        sites = under_shaking(self._sites) if instants.shaken else self._sites
        if self._soil.all_kinds["models"].any():
            sites = np.tile(sites, count)
            for key, values in (("plastic_strain", instants.plastic_strain), ("excess", instants.excess)):
                if values.size:
                    sites[key] = values[:, self._points].mean(axis=2).ravel()
        friction = lines_at(self._soil.as_batch(), sites)[1].reshape(-1, len(self._sites))
        force, (available, by_lever) = instants.springs[:, self._springs], self._limits[instants.shaken]
        # The lever arm is only a guess, and a pile that carries more has shown it wrong.
        most = np.minimum(available, np.maximum(by_lever, np.abs(force)))
        return np.ascontiguousarray(np.array(np.broadcast_arrays(force, most, friction)).transpose(2, 0, 1))

    def shares(self, cuts: Structs, history: Floats) -> Shares:
        """Arrays of (surfaces, instants)."""
        shares = Shares(*np.zeros((3, len(cuts), history.shape[2])))
        _sum_shares(cuts, history, shares)
        return shares

    def pressing(self, cuts: Structs, history: Floats, materials: int) -> Floats:
        """(instants, materials): the normal force that they would add. `cuts` has a row an instant."""
        span = cuts["span"]
        force, most, friction = history[span, :, np.arange(len(cuts))[:, None]].transpose(2, 0, 1)
        helps = cuts["along"] + cuts["across"] * friction > 0
        added = helps * cuts["across"] * (most - cuts["sign"] * force)
        return np.einsum("im,imk->ik", added, np.eye(materials)[self._sites["material"][span]])


@kernel(**LEAN)
def _cut(
    members: Structs,
    origins: Floats,
    first: Ints,
    ends: Floats,
    lines: Traces,
    tolerance: float,
    local: Floats,
    cuts: Structs,
) -> None:
    for surface in range(len(cuts)):
        start, count = lines.start[surface], lines.start[surface + 1] - lines.start[surface]
        way = int(lines.sense[surface] > 0)
        for vertex in range(count):
            source = start + (count - 1 - vertex if way else vertex)
            local[vertex, 0] = -lines.sense[surface] * (lines.points[source, 0] - origins[way, 0])
            local[vertex, 1] = lines.points[source, 1] - origins[way, 1]
        for row in range(cuts.shape[1] if count else 0):
            member, cut = members[way, row], cuts[surface, row]
            leg, distance, _ = crossing(member, local[:count], TYPED * tolerance, True)
            if leg < 0:
                continue
            run, rise = local[leg + 1, 0] - local[leg, 0], local[leg + 1, 1] - local[leg, 1]
            cos, sin = run / np.hypot(run, rise), rise / np.hypot(run, rise)
            right, up = pull(member, cos, sin)
            if right * cos + up * sin <= 0.0:  # the slide shortens it, so it has no more to give
                continue
            cut.along, cut.across = right * cos + up * sin, right * sin - up * cos
            cut.sign = (right * member.dy - up * member.dx) * lines.sense[surface] if member.pile else 1.0
            distance = member.length - distance if member.turned else distance
            cut.span, cut.passive = first[row], member.passive
            while cut.span < first[row + 1] - 1 and ends[cut.span] < distance:
                cut.span += 1


@kernel(**LEAN)
def _sum_shares(cuts: Structs, history: Floats, shares: Shares) -> None:
    for surface in range(len(cuts)):
        for cut in cuts[surface]:
            for now in range(history.shape[2] if cut.sign else 0):
                force, rubbing = cut.sign * history[cut.span, 0, now], cut.across * history[cut.span, 2, now]
                if cut.along + rubbing <= 0.0:
                    continue
                most = history[cut.span, 1, now]
                active = 0.0 if cut.passive else most
                shares.driving[surface, now] += cut.along * (force - active)
                shares.resisting[surface, now] += cut.along * (most - active) + rubbing * (active - force)
                shares.raised[surface, now] += rubbing * (most - active)
