"""The way in to every kind of study."""

from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from fem_slope.case.model import Case
from fem_slope.studies.comparisons import Comparison, compare_load_cases, compare_measures
from fem_slope.studies.execution.store import Store
from fem_slope.studies.execution.workers import Execution
from fem_slope.studies.samples.exceedance import Exceedance
from fem_slope.studies.samples.resolving import resolve_samples
from fem_slope.studies.suite import study_of
from fem_slope.studies.sweep import Sweep, sweep
from fem_slope.support.errors import InputError
from fem_slope.support.provenance import stamped

_COMPARISONS = {"measures": compare_measures, "load-cases": compare_load_cases}


@stamped
def study(
    case: Case,
    folder: str | Path | None = None,
    *,
    compare: Literal["measures", "load-cases"] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Exceedance | Sweep | Comparison:
    """Run the case's [study] table, or with `compare` one of the comparisons of Tong et al. (2024).

    Each finished run is kept under `folder`, and a later call computes only what is missing there.
    Runs go to `workers` local processes (default: one a core), or to the Dask `scheduler` at an address.
    """
    execution = Execution(workers, scheduler)
    if compare is not None and compare not in _COMPARISONS:
        raise InputError(f"compare = {compare!r} is unknown; use {' or '.join(map(repr, _COMPARISONS))}")
    if (table := study_of(case)) is None and compare is None:
        raise InputError(
            "the case has no [study] table; add one (an empty one re-solves 200 samples), "
            "or ask for --compare measures or --compare load-cases"
        )
    with ExitStack() as stack:
        store = Store(
            Path(stack.enter_context(TemporaryDirectory()) if folder is None else folder), execution
        )
        if compare is not None:
            return _COMPARISONS[compare](case, store)
        assert table is not None
        return (resolve_samples if table.analysis == "samples" else sweep)(case, table, store)
