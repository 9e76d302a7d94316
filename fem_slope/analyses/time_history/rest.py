"""The slope before it is shaken: its mesh, its stresses under gravity, and its critical surface."""

from dataclasses import dataclass

from fem_slope.analyses.time_history.slices import SlicesBeside
from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.laws.custom import MaterialLaw
from fem_slope.fem.laws.strength import PointStrength, mean_strength
from fem_slope.fem.safety.critical import Pool, Tracker
from fem_slope.fem.solver.elements import PointState
from fem_slope.ground.sampled import StrengthSamples, sample_strengths
from fem_slope.ground.stiffness import wave_speeds
from fem_slope.mesh.sizes import element_size
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import Shaking
from fem_slope.slip.surface import min_depth
from fem_slope.support.progress import task

SAMPLES = 1_000_000


@dataclass(frozen=True, eq=False)
class AtRest:
    case: Case
    size: float
    """Of the elements."""
    dynamics: Dynamics
    law: MaterialLaw | None
    strength: PointStrength
    gravity: PointState
    tracker: Tracker
    samples: StrengthSamples

    @property
    def mesh(self) -> Triangulation:
        return self.dynamics.model.mesh

    def resolved_case(self, shaking: Shaking) -> Case:
        """With the defaults filled in."""
        case = self.case
        rayleigh = case.dynamics.damping == "rayleigh"
        return case.updated(
            {
                "mesh.size": None if case.mesh.file else self.size,
                "surface.min_depth": min_depth(case),
                "dynamics.time_step": shaking.dt,
                "dynamics.rayleigh_frequencies": (
                    self.dynamics if rayleigh else case.dynamics
                ).rayleigh_frequencies,
                "reliability.samples": case.reliability.samples or SAMPLES,
            }
        )


def bring_to_rest(case: Case, shaking: Shaking, law: MaterialLaw | None, slices: SlicesBeside) -> AtRest:
    size = element_size(case, shaking, wave_speeds(case))
    with task("Mesh, gravity and static safety"):
        dynamics = Dynamics(case, triangulate(case, size))
        strength = mean_strength(case, dynamics.model)
        gravity = dynamics.gravity(strength, law)
        dynamics.system.scheme(shaking.dt)  # once, before the responses share it
        pool, settings = Pool(case, dynamics.model, slices.check.surfaces), case.reliability
        samples = sample_strengths(pool.inputs, pool.basis, settings.samples or SAMPLES, settings.seed)
        tracker = Tracker(pool, gravity)
    return AtRest(case, size, dynamics, law, strength, gravity, tracker, samples)
