"""Run jobs on an existing Dask cluster. Its scheduler reassigns the jobs of a lost worker."""

import logging
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from fem_slope.studies.execution.jobs import Finished, Job, Outcome, Runner, perform
from fem_slope.support.errors import InputError
from fem_slope.support.progress import task

CONNECT_SECONDS = 10
POLL_SECONDS = 2  # how soon workers that join late are given work


@contextmanager
def on_cluster(address: str) -> Iterator[Runner]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs Dask; install it with: pip install "fem-slope[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}); give the address that `dask scheduler` prints"
        ) from None
    with _without_tracebacks():
        try:
            yield partial(_run, client, address)
        finally:
            with suppress(Exception):  # a lost scheduler has been reported already
                client.close()


def _run(client: Any, address: str, jobs: Iterator[Job]) -> Finished:
    running: dict[Any, Job] = {}
    finished: SimpleQueue = SimpleQueue()
    try:
        if not client.nthreads():
            with task(f"Waiting for a worker: start one with `dask worker {address}`"):
                client.wait_for_workers(1)
        while True:
            room = 2 * max(1, sum(client.nthreads().values())) - len(running)
            for job in islice(jobs, max(room, 0)):
                future = client.submit(perform, job, key=f"fem_slope-{uuid.uuid4().hex}")
                running[future] = job
                future.add_done_callback(finished.put)
            if not running:
                return
            try:
                future = finished.get(timeout=POLL_SECONDS)
            except Empty:
                continue
            job = running.pop(future)
            yield job, _outcomes(future, job)
            future.release()
    except InputError:
        raise
    except Exception as error:  # Dask reports a lost scheduler by many types, plain Exception among them
        raise InputError(
            f"the Dask scheduler at {address} was lost or refused the work ({error!r}). "
            "Finished runs are kept: check that it runs, with fem_slope installed, and repeat the command"
        ) from None


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """Dask logs several for a lost scheduler, which is reported here in one sentence."""

    def is_plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    logger = logging.getLogger("distributed.client")
    logger.addFilter(is_plain)
    try:
        yield
    finally:
        logger.removeFilter(is_plain)


def _outcomes(future: Any, job: Job) -> list[Outcome]:
    if future.status == "error":  # it killed several workers, or none could unpickle it
        error = future.exception()
        return job.faults("machine", f"{type(error).__name__}: {error}")
    return future.result()
