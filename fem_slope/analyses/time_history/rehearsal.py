"""Compile the kernels of a first run on all cores, by small trials of its three parts."""

from itertools import islice

import numpy as np

from fem_slope.analyses.time_history.cross_check import cross_check, mechanisms_at_rest
from fem_slope.case.model import Case
from fem_slope.case.site import is_column
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.laws.strength import mean_strength
from fem_slope.fem.model import Model
from fem_slope.fem.safety.critical import Pool, Tracker
from fem_slope.fem.safety.surface_forces import GROUP, Instants
from fem_slope.fem.solver.elements import PointState
from fem_slope.fem.solver.newmark import iterate
from fem_slope.lem.methods.solving import assess
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import Shaking
from fem_slope.reliability.time_indices import survival
from fem_slope.support.compiled import is_new, rehearse

ACROSS = 40  # elements along the section


def get_ready(case: Case, shaking: Shaking) -> None:
    if is_column(case) or not is_new(iterate):
        return
    size = case.section.size / ACROSS

    def solver() -> None:
        dynamics = Dynamics(case, triangulate(case, size))
        strength = mean_strength(case, dynamics.model)
        list(islice(dynamics.steps(strength, dynamics.gravity(strength), shaking), 2))

    def safety() -> None:
        survival(np.ones((GROUP, 2)), np.ones((GROUP, 2)), np.ones(GROUP))
        model = Model.of(case, triangulate(case, size))
        still = PointState.unstressed(len(model.points))._replace(springs=0 * model.springs.stiffness)
        rows = (np.zeros((GROUP, len(each)), np.float32) for each in (*still[:2], still.springs))
        stress, strain, springs = rows
        Tracker(Pool(case, model, ()), still).observe(Instants(stress, strain, springs=springs))

    def slices() -> None:
        mechanisms_at_rest(case, cross_check(case))

    rehearse([solver, safety, *[slices] * is_new(assess)])
