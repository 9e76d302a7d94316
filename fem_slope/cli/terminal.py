"""Progress bars on standard error, and summaries on standard output."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.table import Table

from fem_slope.analyses.result import Result
from fem_slope.report.page import compose
from fem_slope.support.progress import Advance, shown_by

LOG_INTERVAL = 10.0  # seconds between lines, where there is no terminal to draw a bar on


def print_summary(result: Result, page: Path | None) -> None:
    report = compose(result)
    console = Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 160)
    console.print(report.title, style="bold")
    for finding in report.findings:
        console.print(finding, soft_wrap=not sys.stdout.isatty())
    if report.headline is not None:
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
        for heading in report.headline.header:
            table.add_column(heading, overflow="fold")
        for row in report.headline.rows:
            table.add_row(*row)
        console.print(table)
    if page is not None:
        console.print(f"Report: {page}", soft_wrap=True)


@contextmanager
def progress_display() -> Iterator[None]:
    with _bars() if sys.stderr.isatty() else _lines():
        yield


@contextmanager
def _bars() -> Iterator[None]:
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    bars = Progress(
        *columns, TimeRemainingColumn(), console=Console(stderr=True), transient=True, redirect_stdout=False
    )

    @contextmanager
    def show(description: str, total: int | None) -> Iterator[Advance]:
        bar = bars.add_task(description, total=total)
        try:
            yield lambda done: bars.advance(bar, done)
        finally:
            bars.remove_task(bar)

    with bars, shown_by(show):
        yield


@contextmanager
def _lines() -> Iterator[None]:
    announced = set()

    @contextmanager
    def show(description: str, total: int | None) -> Iterator[Advance]:
        if description not in announced:
            announced.add(description)
            print(f"{description} ...", file=sys.stderr)
        start = logged = time.monotonic()
        count = 0

        def advance(done: int) -> None:
            nonlocal count, logged
            count, now = count + done, time.monotonic()
            if total and count and now - logged > LOG_INTERVAL:
                left, logged = timedelta(seconds=round((now - start) * (total / count - 1))), now
                print(f"{description}: {count:,} of {total:,}, {left} left", file=sys.stderr)

        yield advance

    with shown_by(show):
        yield
