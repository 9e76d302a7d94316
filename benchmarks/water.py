"""The cost of a seepage, of counting cycles, and of undrained pore water.

    python benchmarks/water.py [--peers peers/bin/python]

It takes about two minutes.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from slope_peers import run_peer
from speed import EXAMPLE
from threadpoolctl import threadpool_limits

import fem_slope
from fem_slope.case.seepage import stretches
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.laws.build_up import BuildUp
from fem_slope.fem.laws.strength import PointStrength, point_sites, shaken_strength
from fem_slope.fem.solver.water import MovingWater
from fem_slope.ground.properties import mean_properties
from fem_slope.ground.seepage.flow import solve_flow
from fem_slope.mesh.sizes import seepage_size
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import build_shaking

ROOT = Path(__file__).parent.parent
SIZE = 1.0  # m, which gives about as many triangles as the default refinement


def best_of_three(job):
    times = []
    for _ in range(3):
        start = time.perf_counter()
        found = job()
        times.append(time.perf_counter() - start)
    return min(times), found


def seepage(python):
    """On the same even mesh as the peer's, with no coarser one to start from; and as users get it."""
    case = fem_slope.load_case(ROOT / "fem_slope" / "published" / "seepage-duncan-wright-slope.toml")
    lines, permeability = stretches(case.seepage, case.section), np.full((1, 2), 1e-6)
    even = replace(case.section, triangulation=triangulate(case, SIZE))
    jobs = {
        "solving an even mesh": lambda: solve_flow(even, lines, permeability, SIZE, rounds=0),
        "meshing and refining too": lambda: solve_flow(case.section, lines, permeability, seepage_size(case)),
    }
    turns = [  # in turn, so that a drift in the machine's speed falls on both
        (*map(best_of_three, jobs.values()), python and run_peer(python, "xslope_seepage", SIZE))
        for _ in range(5)
    ]
    *ours, theirs = zip(*turns, strict=True)
    for label, runs, part in zip(jobs, ours, ("solving", "seconds"), strict=True):
        seconds, flow = min(runs, key=lambda run: run[0])
        print(f"Seepage, {label}: {flow.discharge:.4g} on {len(flow.mesh.triangles):,} in {seconds:.3f} s")
        if python:
            peer = min(theirs, key=lambda run: run[part])
            print(
                f"  xslope: {peer['discharge']:.4g} on {peer['elements']:,} in {peer[part]:.3f} s, "
                f"{peer[part] / seconds:.1f} times as long"
            )


def timed(owner, name, spent):
    plain = getattr(owner, name)

    def wrapped(*arguments):
        start = time.perf_counter()
        plain(*arguments)
        spent[owner] += time.perf_counter() - start

    setattr(owner, name, wrapped)


def steps(label, case, spent):
    """What each part adds to the rest of the same steps. Weaker soil also takes more iterations."""
    dynamics, shaking = Dynamics(case, triangulate(case, case.mesh.size)), build_shaking(case.motion)
    sites, soil = point_sites(case, dynamics.model), mean_properties(case)
    strength = PointStrength.of(case, sites, soil)
    start = dynamics.undrained(strength, dynamics.gravity(strength), shaken_strength(case, sites, soil))
    run = dynamics.steps(*start, shaking)
    stepper = [next(run), next(run)][1]  # which factorises, and compiles
    spent.update(dict.fromkeys(spent, 0.0))
    began = time.perf_counter()
    count = sum(1 for _ in run)
    rest = time.perf_counter() - began - sum(spent.values())
    print(
        f"{label}: {len(start[0].liquefiable.points) / len(sites):.0%} of the points can liquefy; "
        f"a step takes {1e3 * rest / count:.2f} ms in {stepper.solves / count:.1f} solves; "
        f"counting adds {spent[BuildUp] / rest:.0%}, and the water {spent[MovingWater] / rest:.0%}"
    )


def drowned(blows, pga):
    """The colluvium slope under deep water, with every point counted."""
    changes = {f"materials.{name}.liquefaction": {"n1_60cs": blows} for name in ("colluvium", "mudstone")}
    changes |= {"water": {"table": [[0, 60], [120, 60]]}, "motion.duration": 15, "motion.pga": pga}
    return fem_slope.load_case(EXAMPLE, changes)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--peers", metavar="PYTHON", help="the Python that has xslope")
    options = parser.parse_args()
    spent = {BuildUp: 0.0, MovingWater: 0.0}
    for owner, name in ((BuildUp, "count"), (MovingWater, "push"), (MovingWater, "follow")):
        timed(owner, name, spent)
    with threadpool_limits(1):
        seepage(options.peers)
        steps("The dam", fem_slope.load_case(ROOT / "examples" / "earth-dam.toml"), spent)
        for blows, pga in ((20, 0.03), (30, 0.1)):
            steps(f"Drowned colluvium at {pga:g} g", drowned(blows, pga), spent)
