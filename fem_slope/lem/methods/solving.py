"""From a trial surface to a factor of safety and a verdict on it, by any method."""

import math

from fem_slope.ground.properties import Properties
from fem_slope.lem import layout
from fem_slope.lem.holding import hold
from fem_slope.lem.layout import Arc, Problem, Settings, Solution
from fem_slope.lem.methods.bases import MAX_PASSES, apply_soil, follow_curves
from fem_slope.lem.methods.drawdown import draw_down, fill_pool, restore_drained
from fem_slope.lem.methods.explicit import zhu_lee
from fem_slope.lem.methods.rigorous import GREATEST_BACKWARD_SHEAR, backward_shear, rigorous
from fem_slope.lem.methods.simplified import janbu_correction, ordinary, store_normals, without_shear
from fem_slope.lem.methods.transfer import transfer
from fem_slope.lem.slicer import greatest_depth, slice_mass
from fem_slope.support.arrays import Structs
from fem_slope.support.compiled import LEAN, kernel

# Whitman and Bailey's (1967) limit, below which the normal force on a rising toe grows without bound.
LEAST_M_ALPHA = 0.2
# The share of the strength that tension on the bases may cancel before a solution is set aside.
GREATEST_TENSION = 0.1
# Where a circle follows the base, the shear there has a shorter arm than the radius. As the centre comes
# down to the base that arm vanishes, and Fs with it. No mass turns so, and a search leaves such circles out.
LEAST_ARM = 0.5
CRUMB = 0.25  # a mass is one to members whose force passes this share of its weight


@kernel(**LEAN)
def _judge(slices: Structs, method: int, fs: float, ratio: float) -> int:
    mobilised = 1.0 / fs
    strength = lost = 0.0
    for piece in slices:
        if layout.ORDINARY < method < layout.ZHU_LEE:
            tilt = 0.0 if math.isnan(ratio) else ratio * piece.shape
            friction = mobilised * piece.friction
            m_alpha = piece.cos + friction * piece.sin + tilt * (piece.sin - friction * piece.cos)
            # Under a steep head m-alpha is small by geometry alone, and does no harm.
            least = LEAST_M_ALPHA if piece.sin < 0.0 else min(LEAST_M_ALPHA, 0.5 * piece.cos)
            if m_alpha < 0.0 or m_alpha**2 < least**2 * (1.0 + tilt**2):
                return layout.SMALL_M_ALPHA
        available = piece.cohesion + piece.normal * piece.friction
        strength += max(available, 0.0)
        # A force on one slice may lift it, as it would not if it were spread.
        lost += 0.0 if piece.held else max(-available, 0.0)
    if not math.isnan(ratio) and backward_shear(slices, fs, ratio) > GREATEST_BACKWARD_SHEAR:
        return layout.BACKWARD_SHEAR
    return layout.BASE_TENSION if lost > GREATEST_TENSION * strength else layout.ADMISSIBLE


@kernel(**LEAN)
def _moments_decide(slices: Structs, arc: Arc, little_friction: float) -> bool:
    """Where every normal force passes through the centre, interslice forces act on Fs only by friction."""
    true_circle, friction, cohesion = arc.radius > 0.0, 0.0, 0.0
    for piece in slices:
        true_circle &= abs((piece.x - arc.x) * piece.cos + (piece.y - arc.y) * piece.sin) < 1e-4 * arc.radius
        friction += abs(piece.normal * piece.friction)
        cohesion += piece.cohesion
    return true_circle and friction <= little_friction * (cohesion + friction)


@kernel(**LEAN)
def shortest_arm(slices: Structs, arc: Arc) -> float:
    """The least arm of the shear on a slice about the centre, as a share of the radius."""
    least = arc.radius
    for piece in slices:
        least = min(least, (arc.y - piece.y) * piece.cos + (piece.x - arc.x) * piece.sin)
    return least / arc.radius


@kernel(**LEAN)
def _without_interslice_shear(slices: Structs, method: int, arc: Arc) -> float:
    if method == layout.ORDINARY:
        return ordinary(slices, arc)
    # Moments about a centre that is near the base are no guide to the methods that do not need one.
    by_forces = method == layout.JANBU or (
        method != layout.BISHOP and arc.radius > 0.0 and shortest_arm(slices, arc) < LEAST_ARM
    )
    return without_shear(slices, Arc(0.0, 0.0, 0.0) if by_forces else arc)


@kernel(**LEAN)
def solve(slices: Structs, soil: Properties, settings: Settings, arc: Arc) -> Solution:
    """Solve slices that are already cut."""
    if settings.stages:
        return _in_stages(slices, soil, soil.kinds, settings, arc)
    return _as_loaded(slices, soil, settings, arc, 1.0)


@kernel(**LEAN)
def _in_stages(
    slices: Structs, soil: Properties, kinds: Structs | None, settings: Settings, arc: Arc
) -> Solution:
    """Those of a drawdown. A mass that cannot stand at full pool has only the first."""
    if kinds is None:
        return Solution(math.nan, layout.NOT_CONVERGED, 0.0, 0, math.nan)
    fill_pool(slices)
    stage = 1
    while True:
        solution = _as_loaded(slices, soil, settings, arc, 0.0 if stage == 1 else 1.0)
        # The first stage gives only the stresses, so a method with no root may leave out interslice shear.
        fs = solution.estimate if stage == 1 and math.isnan(solution.fs) else solution.fs
        if stage == settings.stages or math.isnan(fs) or (stage == 1 and fs < 1.0):
            return solution
        if stage == 1:
            draw_down(slices, soil, settings, fs)
        elif not restore_drained(slices, soil, settings):
            return solution
        stage += 1


@kernel(**LEAN)
def _as_loaded(slices: Structs, soil: Properties, settings: Settings, arc: Arc, seismic: float) -> Solution:
    """Under this share of the seismic coefficients."""
    curved = apply_soil(slices, soil, settings, seismic * settings.kh, seismic * settings.kv)
    method, ratio, estimate = settings.method, math.nan, math.nan
    for _ in range(MAX_PASSES):
        fs = _without_interslice_shear(slices, method, arc)
        if method != layout.ORDINARY and (curved or method < layout.SPENCER or fs == math.inf):
            store_normals(slices, fs)
        if not (curved and 0.0 < fs < math.inf) or follow_curves(slices, soil, soil.kinds, settings, fs, 0.0):
            estimate = fs
            break
    fs = estimate
    if method >= layout.SPENCER and estimate != math.inf:
        for _ in range(MAX_PASSES):
            guess = fs if fs > 0.0 else 0.1
            if method > layout.ZHU_LEE:
                tied = settings.searched or arc.radius > 0.0
                fs = transfer(slices, method == layout.TRANSFER_EXPLICIT, tied, guess)
            elif method == layout.ZHU_LEE:
                fs = zhu_lee(slices, guess)
            else:
                fs, ratio = rigorous(slices, method == layout.MORGENSTERN_PRICE, guess, settings.starts)
            tilt = 0.0 if math.isnan(ratio) else ratio
            if not (curved and fs > 0.0) or follow_curves(slices, soil, soil.kinds, settings, fs, tilt):
                break
        else:
            fs = ratio = math.nan
        only_true_roots = settings.little_friction > 0.0 and arc.radius > 0.0 and not math.isnan(ratio)
        if only_true_roots and backward_shear(slices, fs, ratio) > GREATEST_BACKWARD_SHEAR:
            fs = ratio = math.nan
        if math.isnan(fs):
            store_normals(slices, estimate)
            # A mass with no strength left has failed, whatever the interslice forces.
            if estimate == 0.0 or _moments_decide(slices, arc, settings.little_friction):
                fs = estimate
    if math.isnan(fs):
        verdict = layout.NOT_CONVERGED
    elif fs == math.inf:
        verdict = layout.UNBOUNDED
    else:
        verdict = _judge(slices, method, fs, ratio) if fs > 0.0 else layout.ADMISSIBLE
    if method == layout.JANBU:
        fs *= janbu_correction(slices, curved)
    return Solution(fs, verdict, ratio, len(slices), estimate)


@kernel(shared=True, **LEAN)
def solve_held(problem: Problem, slices: Structs, soil: Properties, arc: Arc) -> Solution:
    """With the members and line loads.

    A search would find crumbs about a head, which the whole capacity of a member drags down. But the slide
    shortens such a member, and it need not pull. So there it is left off, if that raises Fs.
    """
    whole = math.nan
    for attempt in range(3):
        leaning = hold(problem, problem.outline, soil, slices, arc.radius > 0.0, True, attempt != 1)
        solution = solve(slices, soil, problem.settings, arc)
        fs = solution.estimate if math.isnan(solution.fs) else solution.fs
        if attempt == 0 and leaning > 0.0 and problem.settings.searched and _outweighs(leaning, slices):
            whole = fs
        elif attempt != 1 or not fs < whole:
            break
    return solution


@kernel(**LEAN)
def _outweighs(force: float, slices: Structs) -> bool:
    for piece in slices:
        force -= CRUMB * piece.weight
    return force > 0.0


@kernel(shared=True, **LEAN)
def assess(problem: Problem, soil: Properties, nodes: int, arc: Arc) -> Solution:
    """Slice and solve the surface whose nodes are in `problem.nodes`."""
    count = slice_mass(problem, soil, nodes, arc)
    if count < 0:
        return Solution(math.nan, layout.OUTSIDE, 0.0, 0, math.nan)
    if greatest_depth(problem.slices[:count]) < problem.settings.min_depth:
        return Solution(math.nan, layout.TOO_SHALLOW, 0.0, count, math.nan)
    if arc.radius > 0.0 and shortest_arm(problem.slices[:count], arc) < problem.settings.least_arm:
        return Solution(math.nan, layout.CANNOT_TURN, 0.0, count, math.nan)
    return solve_held(problem, problem.slices[:count], soil, arc)


@kernel(**LEAN)
def rank(solution: Solution) -> float:
    """What a search minimises: a surface that is not admissible can never be the critical one."""
    return solution.fs if solution.verdict == layout.ADMISSIBLE else math.inf
