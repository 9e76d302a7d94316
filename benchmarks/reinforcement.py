"""What twenty members add to a search, and to a time step.

    python benchmarks/reinforcement.py

It takes about two minutes.
"""

import math
import time

import numpy as np
from speed import EXAMPLE
from threadpoolctl import threadpool_limits

import fem_slope
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.laws.strength import mean_strength
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import build_shaking

COUNT, TURNS = 20, 5
KINDS = {
    "nail": (15, {"spacing": 2, "capacity": 120, "bond": 20, "axial_stiffness": 1e5}),
    "anchor": (
        25,
        {
            "spacing": 3,
            "capacity": 180,
            "bond": 80,
            "bond_length": 6,
            "axial_stiffness": 4e4,
            "prestress": 90,
        },
    ),
    "geogrid": (0, {"capacity": 40, "bond": 30, "axial_stiffness": 1000}),
    "pile": (90, {"spacing": 4, "diameter": 0.3, "moment_capacity": 60, "bending_stiffness": 1e4}),
}


def members(kind):
    """Evenly up the face of the example, 20 m long, or 14 m for piles."""
    dip, keys = KINDS[kind]
    heads = np.linspace([30, 15], [78, 40], 2 * COUNT + 1)[1::2]
    reach = (14 if kind == "pile" else 20) * np.array(
        [math.cos(math.radians(dip)), -math.sin(math.radians(dip))]
    )
    return [keys | {"kind": kind, "head": head.tolist(), "tip": (head + reach).tolist()} for head in heads]


def searching(method):
    return lambda case: lambda: fem_slope.limit_equilibrium(case, method).fs


def stepping(case):
    dynamics, shaking = Dynamics(case, triangulate(case, case.mesh.size)), build_shaking(case.motion)
    strength = mean_strength(case, dynamics.model)
    gravity = dynamics.gravity(strength)

    def run():
        *_, stepper = dynamics.steps(strength, gravity, shaking)
        return stepper.solves / (len(shaking.time) - 1)

    return run


def compare(label, prepare, figure):
    """In turn, so that a drift in the machine's speed falls on all."""
    bare = fem_slope.load_case(EXAMPLE, {"motion.duration": 15})
    jobs = {"none": prepare(bare)}
    jobs |= {kind: prepare(bare.updated({"reinforcement": members(kind)})) for kind in KINDS}
    least, found = dict.fromkeys(jobs, math.inf), {}
    for _ in range(TURNS + 1):
        for name, job in jobs.items():
            start = time.perf_counter()
            found[name] = job()
            least[name] = min(least[name], time.perf_counter() - start)
    print(label)
    for name, seconds in least.items():
        print(f"  {name:8} {seconds:.3f} s, {seconds / least['none'] - 1:+.0%}; {figure} {found[name]:.3f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        compare("The default search, by Spencer's method", searching("spencer"), "Fs")
        compare("Circles, by Bishop's method", searching("bishop"), "Fs")
        compare("1,500 elasto-plastic steps", stepping, "solves a step")
