"""How far a step is from what one core can do, and what takes the rest. For speed.py.

The limit is the longer of two times: that of moving every array once for each pass over it, at the rate at
which the core reads a block of the model's size, and that of the arithmetic, at the rate of a matrix product.
"""

import time
from collections import Counter

import numpy as np
from releases import ROOT

import fem_slope
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.laws.strength import mean_strength
from fem_slope.fem.solver import newmark
from fem_slope.fem.solver.coasting import coast
from fem_slope.fem.solver.elements import Effects, update_stress
from fem_slope.fem.solver.lanes import WIDTH, packed
from fem_slope.fem.solver.state import Forcing
from fem_slope.fem.solver.sweeps import sweep_back, sweep_forward
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import build_shaking
from fem_slope.studies.samples.solver import _together
from fem_slope.support.compiled import compile_for

EVERY = 20  # steps between those that are taken apart
# Counted in the kernels: operations and numbers moved, for each element or degree of freedom of a sample.
PUSH, COAST, UPDATE, NODAL, CORRECTION = (175, 12), (170, 26), (230, 42), (10, 15), (20, 18)


def seconds_of(job, *arguments):
    start = time.perf_counter()
    job(*arguments)
    return time.perf_counter() - start


def kernel_time(kernel, *arguments):
    """The second of two calls, so that fresh memory does not count."""
    entry = compile_for(kernel, *arguments)
    entry(*arguments)
    return seconds_of(entry, *arguments)


def taken_apart(stepper, dt, solves):
    """Seconds in each part of the step just made, run again on spare arrays; its operations; its bytes."""
    (scheme, _), scratch, width = stepper._scheme(dt), stepper._scratch, stepper.strayed.size
    factor, structure, count = scheme.factor, stepper.system.structure, len(scheme.elements.weight)
    elements, nodes = (np.flatnonzero(each.watched).astype(np.uint32) for each in scratch.watch[::2])
    rest = np.setdiff1d(np.arange(count, dtype=np.uint32), elements)
    spare, vector = stepper.state.copy(), packed(scratch.movement)
    effects = Effects.blank(len(vector), count, width)._replace(slack=packed(scratch.of_soil.slack))
    states = stepper.state, spare

    def sweeps(chosen):
        return sum(kernel_time(each, factor, chosen, vector) for each in (sweep_forward, sweep_back))

    def updating(chosen):
        given = stepper.strength.now, None, scheme.viscosity, scratch.movement, *states, effects
        return kernel_time(update_stress, scheme.elements, chosen, *given)

    given = structure, dt, Forcing(*stepper.loading), stepper.motion, stepper.state.stress, nodes
    stresses = scheme.viscosity, scratch.movement, stepper.state.stress, spare.stress
    entry, due = compile_for(coast, scheme.elements, rest, *stresses, effects), rest.copy()
    due = due[: entry(scheme.elements, due, *stresses, effects)]
    coasting = seconds_of(entry, scheme.elements, rest.copy(), *stresses, effects)
    parts = {
        "the right-hand side": kernel_time(newmark._predict, *given, scratch._replace(movement=vector)),
        "the whole solve": sweeps(factor.nodes),
        "the solves of corrections": (solves - 1) * sweeps(nodes),
        "stress far from yield": coasting + updating(due),
        "stress near yield": solves * updating(elements),
    }
    blocks = 2 * (len(factor.row) + (solves - 1) * np.diff(factor.start)[nodes].sum())
    times = count, len(rest), len(due) + solves * len(elements), len(vector), 2 * len(nodes) * (solves - 1)
    operations, numbers = width * (np.array(times) @ [PUSH, COAST, UPDATE, NODAL, CORRECTION])
    geometry = 88 * sum(times[:3])
    return (
        parts,
        operations + 8 * width * blocks,
        8 * numbers + geometry + (4 * factor.blocks.itemsize + 4) * blocks,
    )


def describe(label, name, shares):
    """`shares` divide the strengths of the samples."""
    case = fem_slope.load_case(ROOT / "examples" / f"{name}.toml", {"motion.duration": 15})
    dynamics, shaking = Dynamics(case, triangulate(case, case.mesh.size)), build_shaking(case.motion)
    strengths = [mean_strength(case, dynamics.model, share) for share in shares]
    starts = [(each, dynamics.gravity(each)) for each in strengths]
    run = dynamics.steps(*(_together(starts) if len(starts) > 1 else starts[0]), shaking)
    stepper, totals = [next(run), next(run)][1], Counter()
    taken_apart(stepper, shaking.dt, 1)  # compiles
    for step in range(len(shaking.time) - 2):
        before, seconds = stepper.solves, seconds_of(next, run)
        if step % EVERY == EVERY - 1:
            parts, operations, moved = taken_apart(stepper, shaking.dt, stepper.solves - before)
            totals.update(parts, step=seconds, operations=operations, moved=moved, count=1)
    step, operations, moved = (totals[name] / totals["count"] for name in ("step", "operations", "moved"))
    block, matrix = np.ones(int(moved / 16)), np.ones((400, 400))
    bandwidth = block.nbytes / np.median([seconds_of(np.dot, block, block) for _ in range(200)])
    rate = 2 * len(matrix) ** 3 / np.median([seconds_of(np.dot, matrix, matrix.copy()) for _ in range(50)])
    moving, working = moved / bandwidth, operations / rate
    print(f"{label} takes {1e3 * step:.2f} ms, {step / max(moving, working):.1f} times its limit")
    print(f"  {moved / 1e6:.1f} MB at {bandwidth / 1e9:.0f} GB/s: {1e3 * moving:.2f} ms")
    print(f"  {operations / 1e6:.1f} million operations at {rate / 1e9:.0f} a ns: {1e3 * working:.2f} ms")
    shares = {name: totals[name] / totals["step"] for name in parts}
    shares["the rest"] = 1 - sum(shares.values())
    print("  " + ", ".join(f"{name} {share:.0%}" for name, share in shares.items()))


def main():
    describe("A single step", "colluvium", [1.0])
    describe("A step of a batch", "colluvium-exceedance", np.linspace(0.95, 1.05, WIDTH))
