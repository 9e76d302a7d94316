"""The seismic time history: Fs(t), Ps(t) and displacement, for each response."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from fem_slope.analyses.empirical import Empirical, empirical_displacements
from fem_slope.analyses.time_history import block_comparison
from fem_slope.analyses.time_history.cross_check import WholeSlope
from fem_slope.analyses.time_history.doubts import (
    missed_mechanism_doubts,
    response_doubts,
    shaking_doubts,
    small_flow_doubts,
    static_doubts,
)
from fem_slope.analyses.time_history.recording import Observer
from fem_slope.analyses.time_history.rehearsal import get_ready
from fem_slope.analyses.time_history.response import Response
from fem_slope.analyses.time_history.rest import AtRest, bring_to_rest
from fem_slope.analyses.time_history.result import Static, TimeHistory
from fem_slope.analyses.time_history.shaken import Shaken, shake, strong_phase
from fem_slope.analyses.time_history.site_doubts import flow_doubts, site_doubts
from fem_slope.analyses.time_history.slices import SlicesBeside
from fem_slope.analyses.time_history.threads import one_apart, side_by_side
from fem_slope.case.key_use import refuse_keys, with_key_notes
from fem_slope.case.model import Case
from fem_slope.case.settings import LINEAR
from fem_slope.case.site import is_site_study, with_a_monitor, with_column_sides
from fem_slope.fem.boundary import boundary_warnings
from fem_slope.fem.doubts import softening_doubts
from fem_slope.fem.laws.custom import MaterialLaw
from fem_slope.ground.curves.doubts import curve_doubts
from fem_slope.ground.doubts import case_doubts
from fem_slope.ground.spots import sliding_period, slower, wave_speeds
from fem_slope.ground.wet_doubts import shaken_water_doubts
from fem_slope.mesh.sizes import coarse_mesh_warnings, crowded_mesh_warnings
from fem_slope.motion.shaking import Shaking, shaking_of
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.forking import can_fork, forks_allowed
from fem_slope.support.provenance import stamped


@stamped
def time_history(
    case: Case,
    *,
    shaking: Shaking | None = None,
    law: MaterialLaw | None = None,
    observers: Mapping[str, Observer] | None = None,
) -> TimeHistory:
    """Apply gravity, shake the slope, and follow its safety and reliability.

    ``shaking`` takes the place of the case's motion. ``law`` takes the place of Mohr-Coulomb plasticity,
    in gravity too, and its response goes by its name. Each of ``observers`` is called with every ``Step``
    of every response, and what it returns is kept in ``response.observed``.
    """
    refuse_keys(case, "run")
    case, notes = with_column_sides(with_a_monitor(case) if is_site_study(case) else case)
    shaking = shaking or shaking_of(case)
    if law is not None and "mohr-coulomb" not in case.dynamics.models:
        raise InputError('a law takes the place of "mohr-coulomb"; add that to dynamics.models')
    if law is not None and law.name in case.dynamics.models:
        raise InputError(f"the law has the name of the {law.name} response; give it another")
    get_ready(case, shaking)
    # The idle threads of BLAS would spin on the cores that the responses need.
    with threadpool_limits(1, "blas"), SlicesBeside(case) as slices:
        rest = bring_to_rest(case, shaking, law, slices)
        shaken, mechanisms = _shake_all(rest, shaking, observers or {}, slices)
        result = _gathered(rest, shaking, shaken, slices, mechanisms)
    result = replace(result, warnings=(*notes, *result.warnings))
    return with_key_notes(result, case, "run", bool(result.limits))


def _shake_all(
    rest: AtRest, shaking: Shaking, observers: Mapping[str, Observer], slices: SlicesBeside
) -> tuple[list[Shaken], WholeSlope | None]:
    models, steps = rest.case.dynamics.models, len(shaking.time)
    jobs = [partial(shake, rest, shaking, observers, slices, model) for model in models]
    if observers:  # they may keep state of their own, so the responses take turns
        return side_by_side(jobs, steps, slices.mechanisms, 1)
    if len(models) == 2 and "elastic" in models and forks_allowed():
        slices.finish()
        if can_fork():
            return one_apart(jobs, steps, slices.mechanisms, models.index("elastic"))
    return side_by_side(jobs, steps, slices.mechanisms, 2)


def _gathered(
    rest: AtRest, shaking: Shaking, shaken: list[Shaken], slices: SlicesBeside, mechanisms: WholeSlope | None
) -> TimeHistory:
    case, check, first = rest.case, slices.check, shaken[0].response
    responses = {each.name: each.response for each in shaken}
    fs, ps = float(first.fs[0]), float(first.ps[0])
    whole = ps if mechanisms is None else min(ps, 1 - mechanisms.pf)
    masses = {each.name: each.mass_acceleration for each in shaken if each.mass_acceleration is not None}
    yielding = [each for name, each in responses.items() if name not in LINEAR] or [first]
    flows = any(each.flows for each in yielding)
    pool, clipped = rest.pool, rest.samples.clipped if rest.samples else 0.0
    block = None if flows else slices.yielding and block_comparison.compare(slices.yielding, shaking, masses)
    at_rest = (
        *case_doubts(case),
        *crowded_mesh_warnings(case, rest.mesh, rest.size),
        *softening_doubts(case),
        *rest.dynamics.tension_doubts(rest.gravity, fs),
        *(static_doubts(case, fs, check, pool.resolution, clipped) if pool else ()),
    )
    of_the_shaking = (
        *curve_doubts(case),
        *shaking.warnings,
        *shaken_water_doubts(case, shaking),
        *coarse_mesh_warnings(case, rest.mesh, shaking, _wave_speeds(rest, shaking, responses)),
        *boundary_warnings(case),
        *(pool.inputs.warnings if pool else ()),
        *missed_mechanism_doubts(mechanisms, ps),
        *shaking_doubts(case, shaking, rest.dynamics, responses),
        *(note for each in shaken for note in each.notes),
        *response_doubts(case, rest.mesh, responses),
        *flow_doubts(rest, responses),
        *(small_flow_doubts(pool.resolution, responses) if pool else ()),
        *site_doubts(rest, responses),
    )
    return TimeHistory(
        case=rest.resolved_case(shaking),
        mesh=rest.mesh,
        dofs=rest.dynamics.model.dofs,
        shaking=shaking,
        frequencies=rest.dynamics.frequencies,
        static=Static(fs, ps, first.surface_at(0) if pool else None, check.bishop, check.spencer, whole),
        responses=responses,
        strong_phase=strong_phase(shaking),
        clipped=clipped,
        block=block,
        warnings=(*at_rest, *of_the_shaking),
        limits=slices.limits(),
        empirical=_empirical(case, shaking, block) if block else None,
        of_the_shaking=of_the_shaking,
    )


def _empirical(case: Case, shaking: Shaking, block: block_comparison.BlockComparison) -> Empirical | None:
    magnitude = case.motion.magnitude if case.motion else None
    return empirical_displacements(block.ky, shaking, magnitude, sliding_period(case, block.surface.points))


def _wave_speeds(rest: AtRest, shaking: Shaking, responses: Mapping[str, Response]) -> Floats:
    """In each material: as the equivalent-linear response found them, or else as they were foreseen."""
    if not ((linear := responses.get("equivalent-linear")) and linear.site):
        return wave_speeds(rest.case, shaking)
    speeds = rest.dynamics.model.elasticity.softened(linear.site.modulus).wave_speed
    return np.array([slower(speeds[rest.mesh.material == each]) for each in rest.case.section.materials])
