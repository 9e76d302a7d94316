"""Time check and lem, as whole processes, on a ground line of 200 vertices and on one of 20,000."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np


def case(folder, count, scatter):
    x = np.linspace(0, 80, count)
    y = 10 + 5 * np.tanh((x - 40) / 7) + 0.15 * np.sin(x / 1.7)
    y += scatter * np.random.default_rng(0).standard_normal(count)
    polygon = [[0, 0], [80, 0], *np.column_stack([x, y])[::-1].round(4).tolist()]
    path = Path(folder, f"{count}.toml")
    path.write_text(
        "[materials.soil]\nunit_weight = 19\ncohesion = 15\nfriction_angle = 28\n"
        f'[[regions]]\nmaterial = "soil"\npolygon = {polygon}\n'
    )
    return path


def run(command, path, *options):
    start = time.perf_counter()
    words = [sys.executable, "-m", "fem_slope", command, path, "--json", *options]
    summary = json.loads(subprocess.run(words, cwd=path.parent, capture_output=True, check=True).stdout)
    return time.perf_counter() - start, summary


with tempfile.TemporaryDirectory() as folder:
    run("lem", case(folder, 200, 0))  # compiles
    for scatter in (0, 0.02):
        paths = [case(folder, count, scatter) for count in (200, 20_000)]
        short, long = (run("check", path)[0] + run("lem", path)[0] for path in paths)
        simplified, whole = (
            run("lem", paths[1], "--method", "bishop", *options)[1]["fs"]
            for options in ([], ["--set", "survey_tolerance=0"])
        )
        print(f"| {scatter:g} | {long / short:.1f} | {simplified:.4f} | {whole:.4f} |", flush=True)
