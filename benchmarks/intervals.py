"""Scatter and coverage of the sampling schemes on linear limit states, over 200 seeds.

python benchmarks/intervals.py
"""

import numpy as np

from fem_slope.reliability.intervals import normal_tail, stratified_interval
from fem_slope.reliability.samplers import WeightedUniform
from fem_slope.reliability.sequences import extensible_normals
from fem_slope.reliability.variables import Variable, Variables

SEEDS = range(200)


def coverage(intervals: list, truth: float) -> str:
    return f"{100 * np.mean([low <= truth <= high for low, high in intervals]):.0f} %"


def weighted_uniform(count: int, beta: float) -> None:
    variables = Variables([Variable(str(number), 0, 1) for number in range(count)])
    normal = np.arange(1, count + 1) / np.linalg.norm(np.arange(1, count + 1))
    found = [WeightedUniform(500, seed)(variables, lambda values: beta + values @ normal) for seed in SEEDS]
    truth = normal_tail(beta)
    scatter, plain = np.std([each.pf for each in found]) / truth, np.sqrt((1 - truth) / truth / 500)
    covered = coverage([each.interval for each in found], truth)
    print(f"| {count} | {truth:.2g} | {scatter:.2f} | {plain:.2f} | {covered} |")


def study_sampling(sampling: str) -> None:
    drawn = [extensible_normals(sampling, 200, 2, seed) for seed in SEEDS]
    cells = []
    for beta in (0.3, 1.2, 2.2):
        found = [stratified_interval(normals @ [0.6, 0.8] < -beta, replicate) for normals, replicate in drawn]
        cells.append(f"±{np.diff(found).mean() / 2:.3f}, {coverage(found, normal_tail(beta))}")
    print(f"| `{sampling}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    print("Weighted uniform, 500 points: variables, Pf, scatter, that of Monte Carlo, coverage")
    for problem in ((2, 3.0), (2, 1.5), (3, 0.35), (4, 2.1), (6, 2.0)):
        weighted_uniform(*problem)
    print("Studies, 200 samples of two variables: half-width and coverage at Pf = 0.38, 0.12 and 0.014")
    for name in ("sobol", "latin-hypercube", "monte-carlo"):
        study_sampling(name)
