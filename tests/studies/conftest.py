import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass

import pytest

from fem_slope.case.loading import load_case

# Coarse and brief, so that a sample takes hundredths of a second.
BANK = """
title = "Bank"

[materials.soil]
unit_weight = 19
youngs_modulus = 40_000
poissons_ratio = 0.3
cohesion = { mean = 9, cov = 0.4 }
friction_angle = { mean = 24, cov = 0.2 }

[[regions]]
material = "soil"
polygon = [[0, 0], [36, 0], [36, 12], [22, 12], [8, 3], [0, 3]]

[mesh]
size = 3.5

[motion]
horizontal = "el-centro-180"
vertical = "el-centro-up"
trim = [1.5, 3.5]
pga = 0.4

[reliability]
samples = 5000

[monitors]
crest = [22, 12]

[study]
"""


@pytest.fixture(scope="session")
def bank_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("case") / "bank.toml"
    path.write_text(BANK)
    return path


@pytest.fixture(scope="session")
def bank(bank_file):
    return load_case(bank_file)


def _until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)
    return value


@pytest.fixture(scope="session")
def until():
    return _until


@dataclass
class Cluster:
    address: str
    scheduler: subprocess.Popen
    workers: list[subprocess.Popen]


@pytest.fixture
def cluster(tmp_path_factory):
    """A real Dask scheduler and two worker processes on loopback, in a folder of their own."""
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("cluster")
    private = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
    started = []

    def start(*arguments):
        with (folder / f"{len(started)}.log").open("w") as log:
            command = [sys.executable, "-m", "dask", *arguments, *private]
            started.append(subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log))
        return started[-1]

    def address():
        try:
            return json.loads((folder / "scheduler.json").read_text())["address"]
        except (OSError, ValueError):
            return None

    try:
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        workers = [start("worker", _until(address), "--no-nanny", "--nthreads", threads) for threads in "12"]
        with distributed.Client(address()) as client:
            client.wait_for_workers(2, timeout=120)
        yield Cluster(address(), scheduler, workers)
    finally:
        for process in started:
            process.kill()
            process.wait()
