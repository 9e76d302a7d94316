"""The cost of hysteretic and equivalent-linear soil on the example's mesh, with Darendeli's curves.

    python benchmarks/softening.py [--peers peers/bin/python]

It takes about five minutes. Linux or macOS.
"""

import argparse
import time

import numpy as np
from releases import command
from speed import EXAMPLE, in_opensees
from threadpoolctl import threadpool_limits

import fem_slope
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.laws.strength import mean_strength
from fem_slope.ground.spots import Spots
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import build_shaking


def curves(material, plasticity):
    keys = {"curves": "darendeli", "plasticity_index": plasticity, "damping_ratio": 0.05}
    return {f"materials.{material}.{key}": value for key, value in keys.items()}


SOIL = curves("colluvium", 15)
ALL = SOIL | curves("mudstone", 30)


def steps(changes):
    """Seconds and solves a step, for Mohr-Coulomb soil and then hysteretic."""
    case = fem_slope.load_case(EXAMPLE, changes)
    dynamics, shaking = Dynamics(case, triangulate(case, case.mesh.size)), build_shaking(case.motion)
    strength = mean_strength(case, dynamics.model)
    plain = strength, dynamics.gravity(strength)
    runs = [dynamics.steps(*start, shaking) for start in (plain, dynamics.hysteretic(*plain))]
    steppers = [[next(run), next(run)][1] for run in runs]  # which factorises, and compiles
    seconds, turns = np.zeros(2), (len(shaking.time) - 2) // 25
    for _ in range(turns):  # in turn, so that a drift in the machine's speed falls on both
        for number, run in enumerate(runs):
            start = time.perf_counter()
            for _ in range(25):
                next(run)
            seconds[number] += time.perf_counter() - start
    return seconds / (25 * turns), [each.solves / (25 * turns + 1) for each in steppers], case, dynamics


def process(changes, model):
    sets = changes | {"dynamics.models": f'["{model}"]'}
    words = ["run", EXAMPLE, *(word for key, value in sets.items() for word in ("--set", f"{key}={value}"))]
    command(*words, "--set", "motion.duration=0.5")
    return command(*words)


def beside_opensees(python):
    """The strongest second. OpenSees carries no gravity, which would only make it slower."""
    (_, ours), _, case, dynamics = steps(ALL | {"motion.trim": [1.7, 2.7], "motion.align_peaks": False})
    shaking = build_shaking(case.motion)
    strengths = [float(Spots.of(case, number).middle().strength[0]) for number in range(len(case.materials))]
    theirs, _ = in_opensees(python, case, dynamics, shaking, strengths=strengths)
    print(f"OpenSees's multi-yield step: {theirs:.2f} s, {theirs / ours:.0f} times our {1e3 * ours:.1f} ms")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--peers", metavar="PYTHON", help="the Python that has openseespy")
    options = parser.parse_args()
    with threadpool_limits(1):
        for label, changes in (("the colluvium", SOIL), ("both materials", ALL)):
            (plain, hysteretic), solves, *_ = steps(changes | {"motion.duration": 15})
            print(
                f"Curves in {label}: a hysteretic step takes {1e3 * hysteretic:.2f} ms and {solves[1]:.1f} "
                f"solves, {hysteretic / plain:.2f} Mohr-Coulomb steps (target 3)"
            )
            elastic, linear = (process(changes, each).seconds for each in ("elastic", "equivalent-linear"))
            print(f"  equivalent-linear run: {linear:.0f} s, {linear / elastic:.1f} elastic ones (target 10)")
            print(
                "  hysteretic run: {:.0f} s, {:.0f} MB (target 1,000)".format(*process(changes, "hysteretic"))
            )
        if options.peers:
            beside_opensees(options.peers)
