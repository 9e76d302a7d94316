from types import SimpleNamespace

import pytest

from fem_slope.cli import terminal
from fem_slope.support import progress


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    clock.monotonic = lambda: clock.now
    monkeypatch.setattr(progress, "time", clock)
    monkeypatch.setattr(progress, "_pauses", [])
    monkeypatch.setattr(terminal, "time", clock)
    return clock


def test_compiling_does_not_count_toward_the_time_left(clock, capsys):
    with terminal.progress_display(), progress.task("Shaking", 1_000) as advance:
        advance(1)
        with progress.setting_up():
            clock.now += 30
        advance(1)
        for _ in range(110):
            clock.now += 0.1
            advance(1)
    first, second = capsys.readouterr().err.splitlines()[1:]
    assert first == "Shaking: 2 of 1,000"
    assert second.endswith("0:01:29 left")


def test_nor_does_the_start_of_a_worker(clock):
    pace = progress.Pace(40)
    clock.now += 60
    pace.advance(8)
    assert pace.seconds_left() is None
    clock.now += 4
    pace.advance(8)
    assert pace.seconds_left() == 12
