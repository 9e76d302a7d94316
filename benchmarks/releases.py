"""This checkout and the first release, as programs that can be timed in turn. Linux or macOS."""

import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT, FIRST = Path(__file__).resolve().parent.parent, "f354a2b"
# A forked child starts at its parent's peak memory, so a small process stands between.
WATCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
done = subprocess.run(sys.argv[1:], capture_output=True, text=True)
if done.returncode:
    sys.exit(done.stderr)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, done.stdout)
"""


class Finished(NamedTuple):
    seconds: float
    megabytes: float
    """Of the largest process."""
    printed: str


class Release(NamedTuple):
    source: Path
    cache: Path | None = None

    @classmethod
    def first(cls, folder):
        archive = subprocess.check_output(["git", "archive", FIRST], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder / "first", filter="data")
        return cls(folder / "first", folder / "first-cache")

    def python(self, *words):
        variables = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
        variables |= {"PYTHONPATH": str(self.source)} | (
            {"NUMBA_CACHE_DIR": str(self.cache)} if self.cache else {}
        )
        with tempfile.TemporaryDirectory() as folder:
            words = [sys.executable, "-c", WATCHER, sys.executable, *map(str, words)]
            seconds, peak, *rest = subprocess.check_output(words, cwd=folder, env=variables, text=True).split(
                " ", 2
            )
        return Finished(float(seconds), float(peak) / (1e6 if sys.platform == "darwin" else 1e3), *rest)

    def command(self, *words):
        return self.python("-m", "fem_slope", *words)

    def probe(self, *words):
        return json.loads(self.python(Path(__file__).with_name("probe.py").resolve(), *words).printed)


command = Release(ROOT).command


def in_turn(releases, measure, rounds):
    """What `measure` gives for each, in each round. A drift in the machine's speed then falls on both."""
    return list(zip(*([measure(release) for release in releases] for _ in range(rounds)), strict=True))


def report(label, pairs, unit, target, figure=lambda each: each.seconds):
    """The medians, and that of the ratios within a round."""
    then, now = ([figure(each) for each in side] for side in pairs)
    ratios = [new / old for old, new in zip(then, now, strict=True)]
    spread = f" ({min(ratios):.2f} to {max(ratios):.2f})" * (len(ratios) > 1)
    print(
        f"{label}: {statistics.median(then):.4g} {unit} then, {statistics.median(now):.4g} now; "
        f"ratio {statistics.median(ratios):.2f}{spread}" + (f", target {target}" if target else "")
    )
    return statistics.median(now)
