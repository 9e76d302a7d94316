"""Re-solved samples: the gain from batching, from a second worker, and memory against sample count.

python benchmarks/study.py [--quick]

Each figure is a ratio within this run. It needs two idle cores, and psutil.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from fem_slope.case.loading import load_case
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import build_shaking
from fem_slope.reliability.sequences import extensible_normals
from fem_slope.studies.samples.batch import form_batches
from fem_slope.studies.samples.solver import SampleSolver

CASE = Path(__file__).parent.parent / "examples" / "colluvium-exceedance.toml"


def batching(count: int, duration: float) -> None:
    """The samples of a study, those that cannot stand among them, in its batches and one at a time."""
    case = load_case(CASE, {"motion.duration": duration})
    solver, shaking = SampleSolver(case, triangulate(case, case.mesh.size)), build_shaking(case.motion)
    inputs = solver.inputs
    normals, _ = extensible_normals("sobol", count, len(inputs.variables), seed=0)
    soils = inputs.draw(normals).properties

    def seconds(samples: list[int]) -> float:
        start = time.process_time()
        solver.solve(soils.rows(np.array(samples)), shaking)
        return time.process_time() - start

    batches = form_batches(case, normals, list(range(count)))
    strongest = int(np.argmax(soils.strength.prod(axis=1)))
    for copies in (1, 2):  # compiles
        seconds([strongest] * copies)
    together = alone = 0.0
    for batch in batches:  # in turn, so that a drift in the machine's speed falls on both
        together += seconds(batch) / count
        alone += sum(seconds([sample]) for sample in batch) / count
    print(f"A sample alone: {alone:.3f} s; in a batch of {solver.width}: {together:.3f} s")
    print(f"  ratio {together / alone:.2f} (target: at most 0.5)")


def studies(*runs: tuple[int, int], duration: float) -> tuple[float, float]:
    """Run studies of (samples, workers) side by side. Return the seconds and the peak MB of all."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        clients = [
            psutil.Popen(
                [sys.executable, "-m", "fem_slope", "study", CASE, "--out", f"{folder}/{number}"]
                + [f"--workers={workers}", f"--set=study.samples={samples}"]
                + ["--set=study.frozen_stress=false", f"--set=motion.duration={duration}"],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            for number, (samples, workers) in enumerate(runs)
        ]
        peak = 0
        while running := [client for client in clients if client.poll() is None]:
            peak = max(peak, sum(map(resident_bytes, running)))
            time.sleep(0.1)
        if any(client.returncode for client in clients):
            sys.exit(f"a study failed; run `fem-slope study {CASE}` to see why")
        return time.perf_counter() - start, peak / 1e6


def resident_bytes(client: psutil.Process) -> int:
    try:
        return sum(process.memory_info().rss for process in [client, *client.children(recursive=True)])
    except psutil.NoSuchProcess:
        return 0


def scaling(count: int, duration: float) -> None:
    """Both sides are whole commands. Each independent process solves the same `count` / 2 samples."""
    apart, _ = studies((count // 2, 1), (count // 2, 1), duration=duration)
    shared, _ = studies((count, 2), duration=duration)
    print(f"{count} samples on two independent processes: {apart:.1f} s; on two workers: {shared:.1f} s")
    print(f"  throughput {100 * apart / shared:.0f} % (target: at least 85 %)")


def memory(few: int, many: int, duration: float) -> None:
    small, large = (studies((count, 2), duration=duration)[1] for count in (few, many))
    print(
        f"Peak memory of the client and two workers: {few} samples {small:.0f} MB; {many:,}: {large:.0f} MB"
    )
    print(f"  ratio {large / small:.2f} (target: no growth)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="a brief run, to see that it works")
    if parser.parse_args().quick:
        batching(8, duration=3)
        scaling(32, duration=3)
        memory(16, 48, duration=1)
    else:
        batching(64, duration=15)
        scaling(256, duration=15)
        memory(100, 1000, duration=3)


if __name__ == "__main__":
    main()
