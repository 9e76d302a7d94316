"""Work is given to a copy of the process only where that is safe, and is never lost with it."""

import json
import os
import subprocess
import sys

import pytest

import fem_slope
from fem_slope.support.forking import together
from fem_slope.support.machine import cores, in_parts, on_all_cores

needs_forks = pytest.mark.skipif(sys.platform != "linux" or cores() < 2, reason="needs Linux and two cores")
START = """
import os, signal, threading, time
from fem_slope.support.forking import allow_forks, together, when_idle
allow_forks()
parent = os.getpid()
here = lambda: os.getpid() == parent
"""


def printed(code):
    done = subprocess.run([sys.executable, "-c", START + code], capture_output=True, text=True, timeout=90)
    assert not done.stderr
    return done.stdout.strip()


def test_a_callers_own_process_is_never_copied():
    assert together([os.getpid] * 3) == [os.getpid()] * 3


@needs_forks
def test_the_program_shares_jobs_unless_a_thread_is_at_work():
    code = """
size = lambda: (print("noise") if not here() else 0, b"x" * 3_000_000)[1]
print(together([here, here, here]), [len(each) for each in together([size, size])])
threading.Thread(target=(stop := threading.Event()).wait).start()
print(together([here, here]))
stop.set()
"""
    assert printed(code) == "[True, False, False] [3000000, 3000000]\n[True, True]"


@needs_forks
def test_a_job_whose_copy_fails_is_run_again_and_no_copy_outlives_an_error():
    code = """
killed = lambda: here() or os.kill(os.getpid(), signal.SIGKILL)
print(together([here, killed]))
for jobs in ([here, lambda: 1 / 0], [lambda: 1 / 0, lambda: time.sleep(100)]):
    try:
        together(jobs)
    except ZeroDivisionError:
        print("raised")
try:
    os.wait()
except ChildProcessError:
    print("none left")
"""
    assert printed(code) == "[True, True]\nraised\nraised\nnone left"


@needs_forks
def test_a_chore_is_done_once_and_only_while_waiting():
    code = """
reading, writing = os.pipe()
when_idle(lambda: print("chore") or os.write(writing, b"x"))
print(together([here]))
print(together([here, lambda: os.read(reading, 1)]), together([here, here]))
"""
    assert printed(code) == "[True]\nchore\n[True, b'x'] [True, False]"


@needs_forks
def test_a_copy_dies_with_a_parent_that_is_killed():
    # The copy keeps the output open, so the wait for it would time out.
    code = """
reading, writing = os.pipe()
def killed():
    print(os.read(reading, 1), flush=True)
    os.kill(parent, signal.SIGKILL)
together([killed, lambda: (os.write(writing, b"x"), time.sleep(100))])
"""
    assert printed(code) == "b'x'"


@needs_forks
def test_a_response_from_a_copy_is_that_from_a_thread(root, tmp_path):
    changes = {"motion.duration": 1, "mesh.size": 5, "reliability.samples": 1000}
    case = root / "examples" / "colluvium.toml"
    code = f"""
import fem_slope
from fem_slope.analyses.time_history import job
shake = job.shake
def shaking(*arguments):
    assert here() == (arguments[4] != "elastic")
    return shake(*arguments)
job.shake = shaking
case = fem_slope.load_case({str(case)!r}, {changes} | {{"dynamics.models": ["elastic", "mohr-coulomb"]}})
fem_slope.save_result(fem_slope.time_history(case), {str(tmp_path)!r})
"""
    printed(code)
    copied = fem_slope.load_result(tmp_path)
    threaded = fem_slope.time_history(copied.case)
    assert list(copied.responses) == ["elastic", "mohr-coulomb"]
    assert copied.static.ps_system == threaded.static.ps_system
    for name, response in threaded.responses.items():
        assert copied.responses[name].fs == pytest.approx(response.fs, rel=1e-9)
        assert copied.responses[name].ps == pytest.approx(response.ps, rel=1e-9)


@pytest.mark.parametrize("most", [0, 1, 3])
def test_threads_take_each_row_once_and_keep_the_order(most):
    rows = []
    in_parts(lambda part: rows.extend(range(10)[part]), 10, most)
    assert sorted(rows) == list(range(10))
    assert on_all_cores(str, rows) == [str(row) for row in rows]


@needs_forks
@pytest.mark.thorough
@pytest.mark.parametrize("name", ["colluvium", "earth-dam"])
def test_a_first_run_on_an_empty_cache_writes_what_a_later_one_does(root, tmp_path, name):
    words = [sys.executable, "-m", "fem_slope", "run", root / "examples" / f"{name}.toml", "--json"]
    variables, outcomes = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}, []
    for folder in (tmp_path / "first", tmp_path / "later"):
        more = ["--set=motion.duration=2", "--out", folder]
        done = subprocess.run(words + more, env=variables, capture_output=True, text=True, check=True)
        figures = {path.name: path.read_bytes() for path in folder.glob("figures/*")}
        outcomes.append((json.loads(done.stdout), figures))
        assert ("Compiling" in done.stderr) == (folder.name == "first")
    assert outcomes[0] == outcomes[1]
    assert len(figures) > 5
