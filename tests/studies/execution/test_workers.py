import json
import os
import socket
from dataclasses import replace

import pytest

from fem_slope.studies.execution.jobs import Job, perform
from fem_slope.studies.execution.store import Store
from fem_slope.studies.execution.workers import Execution
from fem_slope.support.errors import InputError

GOOD = Job(("good",), json.loads, ('[{"status": "done"}]',))


def test_a_job_that_raises_or_kills_its_worker_stops_nothing_and_is_retried_on_resuming(tmp_path):
    jobs = [Job(("dies",), os._exit, (1,)), Job(("raises",), json.loads, ("{",)), GOOD]
    names = [job.runs[0] for job in jobs]
    store = Store(tmp_path, Execution(workers=2))
    store.claim({})
    store.complete(names, lambda missing: iter(jobs))
    assert "worker died" in store["dies"]["message"]
    assert "JSONDecodeError" in store["raises"]["message"]
    assert store["good"] == {"status": "done"}
    assert Store(tmp_path, Execution(workers=1)).complete(names, lambda missing: iter([])) == {
        "dies",
        "raises",
    }


def test_a_damaged_run_is_computed_again(tmp_path):
    store = Store(tmp_path, Execution(workers=1))
    store.claim({})
    (store.folder / "good.json").write_text('{"status": "do')
    assert store.complete(["good"], lambda missing: iter([GOOD])) == {"good"}
    assert store["good"] == {"status": "done"}


def test_files_of_unknown_origin_are_neither_used_nor_overwritten(tmp_path):
    (tmp_path / "runs").mkdir()
    (tmp_path / "runs" / "mine.json").write_text("{}")
    with pytest.raises(InputError, match="choose another folder"):
        Store(tmp_path, Execution()).claim({})


def test_a_worker_of_another_version_gives_no_answer():
    assert "0.0.1" in perform(replace(GOOD, version="0.0.1"))[0]["message"]


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("fem_slope.studies.execution.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match=f"no Dask scheduler answers at {address}"):
            list(Execution(scheduler=address).run(iter([GOOD]), 1))
