"""The speed of fem-slope run, beside OpenSeesPy on the same mesh and record.

    python benchmarks/speed.py --peers peers/bin/python [PART...]

The parts are step, process, start, scaling and limit. All run by default, in a quarter of an hour.
Linux or macOS.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import fem_slope
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.laws.strength import mean_strength
from fem_slope.fem.solver import newmark
from fem_slope.fem.solver.elements import update_stress
from fem_slope.fem.solver.factor import solve
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import build_shaking
from fem_slope.support.files import shipped

HERE = Path(__file__).parent
EXAMPLE, CIRCLE = (HERE.parent / "examples" / f"{name}.toml" for name in ("colluvium", "colluvium-circle"))


@cache
def prepared(size):
    case = fem_slope.load_case(CIRCLE, {"mesh.size": size})
    dynamics = Dynamics(case, triangulate(case, size))
    strength = mean_strength(case, dynamics.model)
    dynamics.system.scheme(0.01)
    return case, dynamics, strength, dynamics.gravity(strength)


def march(size, duration=15, elastic=False):
    """Seconds a step, the last state, and the crest's history."""
    case, dynamics, strength, gravity = prepared(size)
    if elastic:
        strength = strength.unbreakable()
    shaking = build_shaking(case.updated({"motion.duration": duration}).motion)
    crest = []
    for step, stepper in enumerate(dynamics.steps(strength, gravity, shaking)):
        crest.append(dynamics.monitor_displacement(stepper)[0, 0])
        if step == 1:
            start = time.perf_counter()
    return (time.perf_counter() - start) / (step - 1), stepper, np.array(crest)


@cache
def opensees(python):
    """The whole record. Returns seconds a step, and the crest's history."""
    case, dynamics, *_ = prepared(2.0)
    return in_opensees(python, case, dynamics, build_shaking(fem_slope.load_case(EXAMPLE).motion))


def in_opensees(python, case, dynamics, shaking, **more):
    model = dynamics.model
    nodes = model.elements.nodes.reshape(-1, 6).astype(int)
    clockwise = np.linalg.det(np.diff(model.coordinates[nodes[:, :3]], axis=1)) < 0
    nodes[clockwise] = nodes[clockwise][:, [0, 2, 1, 5, 4, 3]]
    soils = case.materials.values()
    problem = {
        "nodes": model.coordinates.tolist(),
        "held": (1 - dynamics.system.structure.free).reshape(-1, 2).astype(int).tolist(),
        "materials": [[m.youngs_modulus, m.poissons_ratio, m.unit_weight / 9.80665] for m in soils],
        "elements": (nodes + 1).tolist(),
        "material": (model.mesh.material + 1).tolist(),
        "record": (9.80665 * np.array([shaking.horizontal, shaking.vertical])).tolist(),
        "dt": shaking.dt,
        "rayleigh": [values[0] for values in dynamics.system.damping[:2]],
        "system": "Mumps",
        "monitor": int(np.abs(model.coordinates - case.monitors["crest"]).sum(axis=1).argmin()) + 1,
    } | more
    with tempfile.TemporaryDirectory() as folder:
        question, answer = Path(folder, "problem.json"), Path(folder, "answer.json")
        question.write_text(json.dumps(problem))
        subprocess.run([python, HERE / "opensees_peer.py", question, answer], check=True, capture_output=True)
        outcome = json.loads(answer.read_text())
    return outcome["step"], np.array(outcome["history"])


def command(*arguments, **environment):
    """Seconds and peak MB of a whole fem-slope process."""
    # A forked child starts at its parent's peak memory, so a small process stands between.
    watcher = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    with tempfile.TemporaryDirectory() as folder:
        words = [sys.executable, "-c", watcher, sys.executable, "-m", "fem_slope", *map(str, arguments)]
        seconds, peak = map(
            float, subprocess.check_output(words, cwd=folder, env=os.environ | environment).split()
        )
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def warm(*arguments, repeats=3):
    command(*arguments)
    return tuple(map(statistics.median, zip(*(command(*arguments) for _ in range(repeats)), strict=True)))


def step(peers):
    runs = [march(2.0) for _ in range(3)]
    seconds, stepper = statistics.median(run[0] for run in runs), runs[0][1]
    linear, _, crest = march(2.0, elastic=True)
    print(
        f"Elasto-plastic step: {1e3 * seconds:.2f} ms, "
        f"{stepper.solves / 1500:.2f} solves; elastic: {1e3 * linear:.2f} ms"
    )
    if peers:
        theirs, history = opensees(peers)
        gap = np.abs(history[: len(crest)] - crest).max() / np.abs(crest).max()
        print(
            f"OpenSees linear step: {1e3 * theirs:.1f} ms; its crest is within {gap:.2%} of our elastic one"
        )
        print(f"  {theirs / seconds:.1f} times faster (target 12, aim 30)")


def process(peers):
    seconds, peak = warm("run", EXAMPLE)
    print(f"The whole example: {seconds:.1f} s, {peak:.0f} MB (target 700)")
    if peers:
        theirs, history = opensees(peers)
        total = theirs * (len(history) - 1)
        print(f"  1/{total / seconds:.1f} of OpenSees's {total:.0f} s (target 1/8)")


def start(_):
    short = ("run", EXAMPLE, "--set", "motion.duration=1")
    with tempfile.TemporaryDirectory() as empty:
        cold = command(*short, NUMBA_CACHE_DIR=empty)[0]
        print(
            "Compiling on the first run: "
            f"{cold - command(*short, NUMBA_CACHE_DIR=empty)[0]:.0f} s (target 45)"
        )
    print(f"--help: {warm('--help')[0]:.2f} s (target 0.3)")
    print(f"lem search: {warm('lem', shipped('published') / 'acads-1a.toml')[0]:.2f} s (target 2)")


def scaling(_):
    sizes = 2.0, 0.615
    # In turn, so that a drift in the machine's speed falls on both.
    seconds = np.median([[march(size, 6)[0] for size in sizes] for _ in range(3)], axis=0)
    counts = [len(prepared(size)[1].model.mesh.triangles) for size in sizes]
    print(
        f"{counts[1] / counts[0]:.1f} times the elements: "
        f"{seconds[1] / seconds[0]:.1f} times the step (target 20)"
    )
    prepared.cache_clear()
    record, runs = build_shaking(fem_slope.load_case(CIRCLE).motion), []
    with tempfile.TemporaryDirectory() as folder:
        for repeats in (1, 10):
            values = np.tile([record.horizontal, record.vertical], repeats).T
            np.savetxt(Path(folder, "h.txt"), values[:, 0])
            np.savetxt(Path(folder, "v.txt"), values[:, 1])
            sources = [
                f"{{ file = '{Path(folder, name)}', units = 'g', dt = 0.01 }}" for name in ("h.txt", "v.txt")
            ]
            runs.append(
                command(
                    "run",
                    EXAMPLE,
                    "--set",
                    f"motion={{ horizontal = {sources[0]}, vertical = {sources[1]} }}",
                )
            )
    (short, low), (long, high) = runs
    print(
        f"10 times the record: {long / short:.1f} times the time (target 11), {low:.0f} MB to {high:.0f} MB"
    )
    seconds, peak = command("run", EXAMPLE, "--set", "mesh.size=0.305", "--set", "motion.duration=3")
    print(f"100,000 triangles, 300 steps of both responses: {seconds:.0f} s, {peak:.0f} MB")


def fastest(job):
    times = []
    for _ in range(200):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def limit(_):
    seconds, stepper, _ = march(2.0)
    solves, system = stepper.solves / 1500, stepper.system
    structure, scheme, scratch = system.structure, system.scheme(0.01), stepper._scratch

    def size(*groups):
        return sum(array.nbytes for group in groups for array in group)

    # Each array is counted once for each pass that must read or write it.
    each_solve = size(
        scheme.factor,
        scheme.factor,
        structure.elements,
        stepper.strength.now,
        stepper.state,
        stepper.state,
        scratch,
    )
    each_step = size(
        structure.elements,
        stepper.state,
        structure.mass,
        [structure.mass_damping],
        stepper.motion,
        stepper.motion,
    )
    moved = solves * each_solve + each_step
    block = np.ones(size(scheme.factor, structure.elements, structure.mass) // 8)
    bandwidth = block.nbytes / fastest(lambda: block @ block)
    print(
        f"A step moves {moved / 1e6:.0f} MB; "
        f"one core reads {bandwidth / 1e9:.0f} GB/s from a block of the model's size"
    )
    print(
        f"  limit {1e3 * moved / bandwidth:.2f} ms; "
        f"the step takes {seconds * bandwidth / moved:.1f} times that"
    )
    vector, forcing = np.empty_like(scratch.shed), newmark.Forcing(*stepper.loading)
    arguments = (
        scheme.viscosity,
        scratch.movement,
        scratch.relaxation,
        stepper.state,
        stepper._next,
        scratch.shed,
        scratch.outcome,
    )
    parts = {
        "solves": solves * fastest(lambda: (vector.fill(1), solve(scheme.factor, vector))),
        "stress updates": solves
        * fastest(lambda: update_stress(structure.elements, stepper.strength.now, None, *arguments)),
        "commit": fastest(
            lambda: newmark.commit(structure, 0.01, forcing, stepper.motion, stepper.state.stress, scratch)
        ),
    }
    parts["the rest"] = seconds - sum(parts.values())
    print("  " + ", ".join(f"{name} {part / seconds:.0%}" for name, part in parts.items()))


if __name__ == "__main__":
    PARTS = {part.__name__: part for part in (step, process, start, scaling, limit)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--peers", metavar="PYTHON", help="the Python that has openseespy")
    parser.add_argument("parts", nargs="*", metavar="PART")
    options = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    with threadpool_limits(1):
        for name in options.parts or PARTS:
            PARTS[name](options.peers)
