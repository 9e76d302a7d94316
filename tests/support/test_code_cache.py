"""Compiled code is shared safely between processes, and a bad cache is healed or passed by."""

import os
import subprocess
import sys

import pytest

KERNELS = """
from fem_slope.support.compiled import kernel

@kernel
def halve(x):
    return x / 2 if isinstance(x, float) else x // 2

@kernel
def quarter(x):
    return halve(halve(x))
"""
# Each process waits until all have compiled and none has saved, which is when a shared index goes wrong.
RACER = """
import pathlib, sys, time
from kernels import quarter
save = quarter._cache.save_overload

def save_together(*arguments):
    pathlib.Path(f"ready-{sys.argv[1]}").touch()
    while len(list(pathlib.Path().glob("ready-*"))) < 8:
        time.sleep(0.001)
    save(*arguments)

quarter._cache.save_overload = save_together
print(quarter(eval(sys.argv[2])))
"""
BOTH = "from kernels import quarter as q; print(q(10), q(10.0), sum(q.stats.cache_hits.values()))"


@pytest.fixture
def start(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def process(code, *arguments, **options):
        command = [sys.executable, "-B", "-c", code, *map(str, arguments)]
        return subprocess.Popen(
            command, cwd=tmp_path, env=variables, stdout=subprocess.PIPE, text=True, **options
        )

    return process


def printed(process):
    try:
        return process.communicate(timeout=240)[0].strip()
    finally:
        process.kill()


@pytest.mark.thorough
def test_eight_processes_compile_at_once_and_a_later_one_loads_the_right_code(start):
    racers = [start(RACER, number, [10, 10.0][number % 2]) for number in range(8)]
    assert [printed(each) for each in racers] == ["2", "2.5"] * 4
    assert printed(start(BOTH)) == "2 2.5 2"


def test_a_damaged_cache_heals(start, tmp_path):
    assert printed(start(BOTH)) == "2 2.5 0"
    files = sorted((tmp_path / "cache").rglob("*quarter*.nbc"))
    first, second = (path.read_bytes() for path in files)
    flipped = second[:2_000] + bytes([second[2_000] ^ 1]) + second[2_001:]
    for contents in ((b"", flipped), (second, first)):
        for path, content in zip(files, contents, strict=True):
            path.write_bytes(content)
        assert printed(start(BOTH)) == "2 2.5 0"
    assert printed(start(BOTH)) == "2 2.5 2"


def test_a_full_disk_is_passed_by(start, tmp_path):
    resource = pytest.importorskip("resource")
    limited = start(BOTH, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4_000, 4_000)))
    assert printed(limited) == "2 2.5 0"
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_a_kernel_that_has_moved_is_compiled_again(start, tmp_path):
    assert printed(start(BOTH)) == "2 2.5 0"
    (tmp_path / "inner").mkdir()
    (tmp_path / "kernels.py").rename(tmp_path / "inner" / "kernels.py")
    assert printed(start(BOTH.replace("from kernels", "from inner.kernels"))) == "2 2.5 0"


def test_a_stored_kernel_brings_the_shared_one_that_it_calls(start, tmp_path):
    """Whichever process compiled that, and even if its own file is gone."""
    shared = KERNELS.replace("@kernel\ndef halve", "@kernel(shared=True)\ndef halve")
    (tmp_path / "kernels.py").write_text(shared + "\n@kernel\ndef eighth(x):\n    return quarter(halve(x))\n")
    assert printed(start(BOTH)) == "2 2.5 0"
    for path in (tmp_path / "cache").rglob("halve*.nbc"):
        path.unlink()
    assert printed(start("from kernels import *; print(eighth(20.0))")) == "2.5"
    everything = "from kernels import *; print(eighth(20.0), halve(3.0), halve(3), eighth(20));"
    assert printed(start(everything + BOTH)) == "2.5 1.5 1 2\n2 2.5 2"
