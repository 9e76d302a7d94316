"""Time the searches and strength reduction on ACADS 1(a), beside pyslope and xslope.

    python benchmarks/limit_equilibrium.py --peers peers/bin/python

Each side is timed from a loaded problem to its Fs, without imports or compilation.
Ours is the median of five.
"""

import argparse
import statistics
import time

from slope_peers import MESH_SIZE, run_peer

import fem_slope
from fem_slope.support.files import shipped


def timed(analyse):
    result, seconds = analyse(), []
    for _ in range(5):
        start = time.perf_counter()
        analyse()
        seconds.append(time.perf_counter() - start)
    return result, statistics.median(seconds)


def compare(peers, searches_only=False):
    case = fem_slope.load_case(shipped("published") / "acads-1a.toml")
    meshed = case.updated({"mesh.size": MESH_SIZE})
    jobs = [
        ("Bishop search", lambda: fem_slope.limit_equilibrium(case, "bishop"), "pyslope_bishop", 30),
        (
            "Spencer search",
            lambda: fem_slope.limit_equilibrium(case, "spencer", "circular"),
            "xslope_spencer",
            50,
        ),
        ("Strength reduction", lambda: fem_slope.strength_reduction(meshed), "xslope_strength_reduction", 20),
    ]
    for title, analyse, peer, target in jobs[: 2 if searches_only else 3]:
        result, seconds = timed(analyse)
        elements = result.summary().get("mesh", {}).get("elements")
        print(
            f"{title}: Fs {result.fs:.4f} in {seconds:.3f} s" + (f", {elements} elements" if elements else "")
        )
        if peers:
            theirs = run_peer(peers, peer)
            elements = f", {theirs['elements']} elements" if "elements" in theirs else ""
            print(f"  {peer.split('_')[0]}: Fs {theirs['fs']:.4f} in {theirs['seconds']:.2f} s{elements}")
            print(f"  {theirs['seconds'] / seconds:.0f} times faster (target {target})", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--peers", metavar="PYTHON", help="the Python that has pyslope and xslope")
    parser.add_argument("--searches-only", action="store_true", help="leave out strength reduction")
    options = parser.parse_args()
    compare(options.peers, options.searches_only)
