"""Time Bishop samples on a fixed circle and on their own circles, beside five pyslope searches.

    python benchmarks/sampling.py --peers peers/bin/python

With --systems it prints instead the probabilities of the two system problems, as the manual gives them.
"""

import argparse
import resource
import statistics
import sys
import time

from slope_peers import run_peer

import fem_slope
from fem_slope.support.files import shipped

SYSTEMS = ("soft-clay-system", "three-layer-system")


def load(name, samples, seed=0):
    overrides = {"reliability.samples": samples, "reliability.seed": seed}
    return fem_slope.load_case(shipped("published") / f"{name}.toml", overrides)


def speed(peers):
    budget = 5 * run_peer(peers, "pyslope_bishop")["seconds"] if peers else None
    if budget:
        print(f"Five pyslope searches of 10,000 circles: {budget:.1f} s")
    for search, samples in (("fixed", 1_000_000), ("circular", 20_000)):
        for name in SYSTEMS:
            fem_slope.failure_probability(load(name, 100), "bishop", search=search)
            start = time.perf_counter()
            result = fem_slope.failure_probability(load(name, samples), "bishop", search=search)
            seconds = time.perf_counter() - start
            share = f", {seconds / budget:.2f} of the peer's time" if budget else ""
            print(f"{name}, {samples:,} samples, {search}: Pf {result.pf:.4f} in {seconds:.2f} s{share}")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"Peak memory: {peak / (1e6 if sys.platform == 'darwin' else 1e3):.0f} MB (target 500)")


def systems():
    for name in SYSTEMS:
        for search in ("fixed", "circular", "general"):
            result = fem_slope.failure_probability(load(name, 20_000), "spencer", search=search)
            low, high = result.pf_interval
            unsolved = result.estimate.unresolved
            print(
                f"{name}, {search}: {result.pf:.2%} ({low:.2%} to {high:.2%}), {unsolved} unsolved",
                flush=True,
            )
        repeats = [
            fem_slope.failure_probability(load(name, 500, seed), "spencer", "weighted-uniform", "general").pf
            for seed in range(10)
        ]
        mean, deviation = statistics.mean(repeats), statistics.stdev(repeats)
        print(
            f"{name}, general, ten sets of 500 weighted points: {mean:.2%}, deviation {deviation:.2%}",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--peers", metavar="PYTHON", help="the Python that has pyslope")
    parser.add_argument("--systems", action="store_true")
    options = parser.parse_args()
    systems() if options.systems else speed(options.peers)
