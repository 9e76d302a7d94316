"""The same study on one process, on two and on a cluster, with workers and clients killed on the way."""

import json
import signal
import subprocess
import sys

import pytest

from fem_slope.studies.entry import study
from fem_slope.studies.execution.jobs import Job
from fem_slope.studies.execution.workers import Execution
from fem_slope.support.errors import InputError

psutil = pytest.importorskip("psutil")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

SAMPLES = 160
CHANGES = {"study.samples": SAMPLES, "study.frozen_stress": False}


@pytest.fixture(scope="module")
def expected(bank):
    return study(bank.updated(CHANGES), workers=1).scenarios[0].displacement


def heed_ctrl_c():
    """A background job ignores it, and its children would inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.fixture
def client(bank_file, tmp_path):
    """Start the study as a process of its own."""
    started = []

    def start(*options):
        settings = [f"--set={key}={str(value).lower()}" for key, value in CHANGES.items()]
        command = [
            sys.executable,
            "-m",
            "fem_slope",
            "study",
            bank_file,
            "--out",
            tmp_path,
            *settings,
            *options,
        ]
        started.append(
            subprocess.Popen(
                command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c
            )
        )
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()
        process.stderr.close()


def stored(folder):
    return {path: path.stat().st_mtime_ns for path in (folder / "runs").glob("*-*.json")}


def has_stored(count, folder, client):
    def condition():
        assert client.poll() is None, client.communicate()[1]
        return len(stored(folder)) >= count

    return condition


def finish(bank, folder, expected, **where):
    """Resume, and check that each sample is there exactly once and none was computed twice."""
    before = stored(folder)
    assert 0 < len(before) < SAMPLES
    result = study(bank.updated(CHANGES), folder, **where)
    assert (result.runs, result.failed, result.computed) == (SAMPLES, 0, SAMPLES - len(before))
    assert len(stored(folder)) == SAMPLES
    assert before.items() <= stored(folder).items()
    assert result.scenarios[0].displacement == pytest.approx(expected, rel=1e-9)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_local_processes_survive_a_killed_worker_ctrl_c_and_a_killed_client(
    bank, expected, client, tmp_path, until
):
    first = client("--workers", "2")
    until(has_stored(1, tmp_path, first))
    workers = [each for each in psutil.Process(first.pid).children() if "spawn_main" in str(each.cmdline())]
    assert len(workers) == 2
    workers[0].kill()
    until(has_stored(40, tmp_path, first))
    first.send_signal(signal.SIGINT)
    message = first.communicate()[1]
    assert first.returncode == 130
    assert "repeat the command to resume" in message
    assert "Traceback" not in message

    count, second = len(stored(tmp_path)), client("--workers", "2")
    until(has_stored(count + 1, tmp_path, second))
    orphans = psutil.Process(second.pid).children()
    second.kill()
    until(lambda: all(map(is_gone, orphans)))
    finish(bank, tmp_path, expected, workers=2)


@pytest.mark.thorough
def test_a_cluster_survives_a_killed_worker_and_then_a_killed_client(
    bank, expected, client, cluster, tmp_path, until, monkeypatch
):
    first = client("--scheduler", cluster.address)
    until(has_stored(16, tmp_path, first))
    cluster.workers[0].kill()
    until(has_stored(64, tmp_path, first))
    first.kill()
    first.wait()
    finish(bank, tmp_path, expected, scheduler=cluster.address)

    sweep = bank.updated({"study": {"analysis": "run", "pga": [0.1, 0.3]}})
    assert study(sweep, scheduler=cluster.address).columns() == study(sweep, workers=1).columns()

    def jobs_until_the_scheduler_dies():
        yield Job(("run",), json.loads, ('[{"status": "done"}]',))
        cluster.scheduler.kill()

    monkeypatch.setattr("fem_slope.studies.execution.cluster.CONNECT_SECONDS", 2)
    with pytest.raises(InputError, match="was lost"):
        list(Execution(scheduler=cluster.address).run(jobs_until_the_scheduler_dies(), 1))


@pytest.mark.usefixtures("expected")  # which skips where Gmsh does not load
def test_a_script_with_no_main_guard_runs_once(bank_file, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import fem_slope\nprint('started')\n"
        f"case = fem_slope.load_case({str(bank_file)!r}, {CHANGES | {'study.samples': 9}})\n"
        "print(fem_slope.study(case, workers=2).failed)\n"
    )
    assert subprocess.check_output([sys.executable, script], text=True).split() == ["started", "0"]
