"""Progress bars on standard error, and summaries on standard output."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn
from rich.table import Table

from fem_slope.report.composing import compose, unused_keys_note
from fem_slope.report.front import judgement
from fem_slope.support.progress import LOG_INTERVAL_VARIABLE, Advance, Pace, shown_by
from fem_slope.support.result import Result

# Seconds between lines, where there is no terminal to draw a bar on.
LOG_INTERVAL = float(os.environ.get(LOG_INTERVAL_VARIABLE, 10))


def print_summary(result: Result, page: Path | None) -> None:
    report = compose(result)
    console = Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 160)
    console.print(report.title, style="bold")
    for verdict in map(judgement, result.verdicts):
        console.print(verdict.sentence, soft_wrap=not sys.stdout.isatty())
    for finding in report.findings:
        console.print(finding, soft_wrap=not sys.stdout.isatty())
    if report.headline is not None:
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
        for heading in report.headline.header:
            table.add_column(heading, overflow="fold")
        for row in report.headline.rows:
            table.add_row(*row)
        console.print(table)
    if result.unused_keys:
        console.print(unused_keys_note(result), style="dim", soft_wrap=not sys.stdout.isatty())
    if page is not None:
        console.print(f"Report: {page}", soft_wrap=True)


@contextmanager
def progress_display() -> Iterator[None]:
    with _bars() if sys.stderr.isatty() else _lines():
        yield


@contextmanager
def _bars() -> Iterator[None]:
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    left = TextColumn("{task.fields[left]}")
    bars = Progress(*columns, left, console=Console(stderr=True), transient=True, redirect_stdout=False)

    @contextmanager
    def show(description: str, total: int | None) -> Iterator[Advance]:
        bar, pace = bars.add_task(description, total=total, left=""), Pace(total)

        def advance(done: int) -> None:
            pace.advance(done)
            bars.update(bar, advance=done, left=_left(pace))

        try:
            yield advance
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
        pace, logged = Pace(total), time.monotonic()

        def advance(done: int) -> None:
            nonlocal logged
            pace.advance(done)
            if total and pace.count and time.monotonic() - logged > LOG_INTERVAL:
                logged = time.monotonic()
                print(
                    f"{description}: {pace.count:,} of {total:,}, {_left(pace)}".strip(", "), file=sys.stderr
                )

        yield advance

    with shown_by(show):
        yield


def _left(pace: Pace) -> str:
    seconds = pace.seconds_left()
    return "" if seconds is None else f"{timedelta(seconds=round(seconds))} left"
