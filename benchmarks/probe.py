"""Time what no command shows by itself, in whichever release is on the path. For speed.py.

python probe.py steps CASE SECONDS SIZE...
python probe.py samples CASE COUNT
"""

import json
import sys
import tempfile
import time
from itertools import islice

from threadpoolctl import threadpool_limits

import fem_slope
from fem_slope.fem.dynamics import Dynamics
from fem_slope.motion.shaking import build_shaking

try:
    from fem_slope.fem.laws.strength import mean_strength
    from fem_slope.mesh.triangulation import triangulate
    from fem_slope.studies.samples.solver import SampleSolver
except ImportError:  # the first release
    from fem_slope.analyses.sample_solver import SampleSolver
    from fem_slope.fem.mesh import triangulate

    from fem_slope.fem.model import mean_strength

TURN = 50  # steps


def steps(path, duration, *sizes):
    """Elasto-plastic steps on each mesh, which take turns."""
    case, runs = fem_slope.load_case(path, {"motion.duration": float(duration)}), []
    shaking = build_shaking(case.motion)
    for size in sizes:
        dynamics = Dynamics(case, triangulate(case, float(size)))
        strength = mean_strength(case, dynamics.model)
        run = dynamics.steps(strength, dynamics.gravity(strength), shaking)
        runs.append((dynamics, run, [next(run), next(run)][1]))  # which factorises, and compiles
    count, seconds = len(shaking.time) - 2, [0.0] * len(runs)
    for _ in range(0, count, TURN):
        for number, (_, run, _) in enumerate(runs):
            start = time.perf_counter()
            list(islice(run, TURN))
            seconds[number] += time.perf_counter() - start
    return [
        {
            "ms": 1e3 * spent / count,
            "solves": stepper.solves / (count + 1),
            "triangles": len(dynamics.model.mesh.triangles),
            "crest": float(dynamics.monitor_displacement(stepper)[0, 0]),
        }
        for spent, (dynamics, _, stepper) in zip(seconds, runs, strict=True)
    ]


def samples(path, count):
    """Seconds a sample, gravity included, in a study on one core."""
    solve, spent = SampleSolver.solve, []

    def timed(*arguments):
        start = time.perf_counter()
        histories = solve(*arguments)
        spent.append(time.perf_counter() - start)
        return histories

    SampleSolver.solve = timed
    for changes in ({"study.samples": 8, "motion.duration": 0.1}, {"study.samples": int(count)}):
        spent.clear()  # the first loads the kernels
        with tempfile.TemporaryDirectory() as folder:
            fem_slope.study(fem_slope.load_case(path, changes), f"{folder}/study", workers=1)
    return sum(spent) / int(count)


if __name__ == "__main__":
    with threadpool_limits(1):
        print(json.dumps({"steps": steps, "samples": samples}[sys.argv[1]](*sys.argv[2:])))
