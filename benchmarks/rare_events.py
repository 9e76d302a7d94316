"""Subset simulation beside known answers, and beside plain sampling on slopes; and how synthetic motions
match.

python benchmarks/rare_events.py [known] [slices] [resolved] [motions]
"""

import sys
import time
from pathlib import Path

import numpy as np
from scipy import signal

from fem_slope import MonteCarlo, SubsetSimulation, Variable, Variables, failure_probability, load_case, study
from fem_slope.case.spectrum import Spectrum
from fem_slope.motion.design_spectra import design_peak, design_spectrum
from fem_slope.motion.measures import response_spectrum
from fem_slope.motion.synthetic import Generator

EXAMPLES = Path(__file__).parent.parent / "examples"


def four_branches(values: np.ndarray) -> np.ndarray:
    total, difference = np.abs(values @ [[1, 1], [1, -1]]).T
    return np.minimum(3 + 0.1 * difference**2 - total / 2**0.5, 7 / 2**0.5 - difference)


def oscillator(values: np.ndarray) -> np.ndarray:
    times, damped = 0.02 * np.arange(1501), 7.85 * (1 - 0.02**2) ** 0.5
    impulse = np.exp(-0.02 * 7.85 * times) * np.sin(damped * times) / damped
    response = signal.fftconvolve(values, impulse[None], axes=1)[:, :1501]
    return 2 - (2 * np.pi * 0.02) ** 0.5 * np.abs(response).max(axis=1)


def row(name: str, truth: float, found: list[tuple[float, tuple[float, float], int]]) -> None:
    ratios = np.array([each[0] for each in found]) / truth
    held = np.mean([low <= truth <= high for _, (low, high), _ in found])
    cost = np.mean([each[2] for each in found])
    print(f"| {name} | {truth:.3g} | {ratios.mean():.2f} | {ratios.std():.2f} | {held:.0%} | {cost:,.0f} |")


def known() -> None:
    for name, size, margin, truth in (
        ("A plane in 100 dimensions", 100, lambda values: 4.5 - values.sum(axis=1) / 10, 3.398e-6),
        ("Four branches", 2, four_branches, 2.2228e-3),
        ("An oscillator under 1,501 pulses", 1501, oscillator, 1.246e-4),
    ):
        variables = Variables([Variable(str(number), 0, 1) for number in range(size)])
        found = [SubsetSimulation(1000, seed)(variables, margin) for seed in range(50)]
        row(name, truth, [(each.pf, each.interval, each.evaluations) for each in found])


def slices() -> None:
    case = load_case(EXAMPLES / "road-cut-rare.toml", {"pseudo_static.kh": 0.08})
    plain = failure_probability(case, sampler=MonteCarlo(5_000_000))
    print(f"Five million plain samples: {plain.pf:.3g}, in {plain.pf_interval}")
    default = failure_probability(case, sampler="subset")
    print(f"Subset simulation by default: {default.pf:.3g}, in {default.pf_interval}")
    found = [failure_probability(case, sampler=SubsetSimulation(1000, seed)).estimate for seed in range(50)]
    row("The road cut by slices", plain.pf, [(each.pf, each.interval, each.evaluations) for each in found])


def resolved() -> None:
    """In a random field, each sample with its own motion; but brief and coarse, for the plain samples'
    sake."""
    quick = {"mesh.size": 4.0, "motion.strong_phase": 3, "motion.duration": 7, "dynamics": None}
    field = {"materials.clay.random_field": {"horizontal": 40, "vertical": 6}, "study.limits": [0.08]}
    case = load_case(EXAMPLES / "road-cut-rare.toml", quick | field)

    def run(sampling: str, samples: int, seed: int) -> tuple[float, tuple[float, float], int]:
        start, keys = time.monotonic(), {"study.sampling": sampling, "study.samples": samples}
        result = study(case.updated(keys | {"reliability.seed": seed}))
        share = result.scenarios[0].exceedance(result.limits[0])
        print(
            f"{sampling}: {share.probability:.4f}, in {np.round(share.interval, 4)}, by {result.runs:,} "
            f"solutions in {time.monotonic() - start:.0f} s"
        )
        return share.probability, share.interval, result.runs

    truth = run("monte-carlo", 8000, 0)[0]
    row("The road cut, re-solved", truth, [run("subset", 480, seed) for seed in range(1, 11)])


def motions() -> None:
    periods = np.geomspace(0.1, 3, 50)
    for keys, strong_phase in (
        ({"code": "eurocode-8", "type": 1, "ground": "B", "ag": 0.25}, 10),
        ({"code": "eurocode-8", "type": 2, "ground": "C", "ag": 0.25}, 10),
        ({"code": "eurocode-8", "type": 2, "ground": "A", "ag": 0.25}, 3),
        ({"code": "eurocode-8", "type": 1, "ground": "D", "ag": 0.25, "damping": 0.1}, 10),
        ({"code": "asce-7", "sds": 1, "sd1": 0.6, "tl": 8}, 30),
        ({"code": "asce-7", "sds": 0.5, "sd1": 0.2, "tl": 3.5}, 10),
        ({"code": "gb-50011", "alpha_max": 0.16, "tg": 0.35}, 10),
        ({"code": "gb-50011", "alpha_max": 0.45, "tg": 0.4, "damping": 0.02}, 10),
    ):
        target = Spectrum(**keys)
        source = Generator(target, strong_phase)
        drawn = source.motions(
            np.array([np.random.default_rng(n).standard_normal(source.size) for n in range(1000)])
        )
        errors = (
            response_spectrum(drawn, source.dt, periods, target.damping) / design_spectrum(target, periods)
            - 1
        )
        of_all, of_100 = (abs(errors.reshape(-1, count, 50).mean(axis=1)).max() for count in (1000, 100))
        peak = abs(drawn).max(axis=1).mean() / design_peak(target)
        print(
            f"{keys}: 1,000 within {of_all:.1%}, each 100 within {of_100:.1%}; peak {peak:.2f} of the "
            "target's"
        )


if __name__ == "__main__":
    print("Problem, Pf, mean over Pf, deviation over Pf, intervals that hold Pf, solutions")
    for part in (known, slices, resolved, motions):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
