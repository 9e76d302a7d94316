"""The slope before it is shaken: its mesh, its stresses under gravity, and its critical surface."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from fem_slope.analyses.time_history.after_shaking import may_flow
from fem_slope.analyses.time_history.site_recording import Gauges
from fem_slope.analyses.time_history.slices import SlicesBeside
from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation
from fem_slope.case.settings import LINEAR
from fem_slope.case.site import is_column, is_site_study
from fem_slope.fem.aftermath import Aftermath
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.laws.custom import MaterialLaw
from fem_slope.fem.laws.strength import PointStrength, point_sites, shaken_strength
from fem_slope.fem.safety.critical import Pool, Tracker
from fem_slope.fem.solver.elements import PointState
from fem_slope.ground.properties import mean_properties
from fem_slope.ground.sampled import StrengthSamples, sample_strengths
from fem_slope.ground.spots import wave_speeds
from fem_slope.mesh.sizes import element_size, seepage_size
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import Shaking
from fem_slope.slip.surface import min_depth
from fem_slope.support.arrays import Floats
from fem_slope.support.progress import task

SAMPLES = 1_000_000


class Start(NamedTuple):
    """Of one response."""

    strength: PointStrength
    gravity: PointState
    law: MaterialLaw | None
    tracker: Tracker | None
    """None in a column of level ground."""


@dataclass(frozen=True, eq=False)
class AtRest:
    case: Case
    size: float
    """Of the elements."""
    dynamics: Dynamics
    starts: Mapping[str, Start]
    """By model."""
    gravity: PointState
    """Of all but hysteretic soil."""
    pool: Pool | None
    samples: StrengthSamples | None
    gauges: Gauges | None
    """In a site study."""
    aftermath: Aftermath | None
    """If the shaking may change the strength."""
    spring_limits: Floats
    """Of the members, during the shaking."""

    @property
    def mesh(self) -> Triangulation:
        return self.dynamics.model.mesh

    def resolved_case(self, shaking: Shaking) -> Case:
        """With the defaults filled in."""
        case = self.case
        # An equivalent-linear response finds its own frequencies, unless they are given.
        rayleigh = case.dynamics.damping == "rayleigh" and "equivalent-linear" not in case.dynamics.models
        return case.updated(
            {
                "mesh.size": None if case.mesh.file else self.size,
                **({"seepage.size": seepage_size(case)} if case.seepage else {}),
                "surface.min_depth": min_depth(case),
                "dynamics.time_step": shaking.dt,
                "dynamics.rayleigh_frequencies": (
                    self.dynamics if rayleigh else case.dynamics
                ).rayleigh_frequencies,
                "reliability.samples": case.reliability.samples or SAMPLES,
            }
        )


def bring_to_rest(case: Case, shaking: Shaking, law: MaterialLaw | None, slices: SlicesBeside) -> AtRest:
    size, settings = element_size(case, shaking, wave_speeds(case, shaking)), case.reliability
    with task("Mesh, gravity and static safety"):
        dynamics = Dynamics(case, triangulate(case, size))
        sites, soil = point_sites(case, dynamics.model), mean_properties(case)
        members = dynamics.model.members
        strength = PointStrength.of(case, sites, soil, members=members)
        shaken = shaken_strength(case, sites, soil, members)
        gravity = dynamics.gravity(strength, law)
        dynamics.system.scheme(shaking.dt)  # once, before the responses share it
        pool = None if is_column(case) else Pool(case, dynamics.model, slices.check.surfaces)
        count = settings.samples or SAMPLES
        samples = sample_strengths(pool.inputs, pool.basis, count, settings.seed) if pool else None
        tracker = Tracker(pool, gravity) if pool else None
        starts: dict[str, Start] = {}
        undrained, ready = dynamics.undrained(strength, gravity, shaken, law)
        for model in case.dynamics.models:
            if model == "hysteretic":
                own, loaded = dynamics.hysteretic(strength, gravity)
                starts[model] = Start(
                    *dynamics.undrained(own, loaded, shaken), None, Tracker(pool, loaded) if pool else None
                )
            elif model in LINEAR:
                starts[model] = Start(undrained.unbreakable(), ready, None, tracker)
            else:
                starts[model] = Start(undrained, ready, law, tracker)
        dynamics.economise()
        gauges = Gauges(case, dynamics.model) if is_site_study(case) else None
        aftermath = Aftermath(case, dynamics.model, sites) if may_flow(case) else None
    return AtRest(
        case, size, dynamics, starts, gravity, pool, samples, gauges, aftermath, undrained.members.limits.most
    )
