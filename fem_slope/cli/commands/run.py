from pathlib import Path

from fem_slope.cli.common import AsJson, CaseFile, Out, Overrides, finish, open_case


def command(case: CaseFile, overrides: Overrides = None, out: Out = None, as_json: AsJson = False) -> None:
    """Seismic time history: Fs(t), Ps(t), displacement and a report.

    Without --out, the result goes to results/NAME, named after the case file.
    """
    opened = open_case(case, overrides)
    from fem_slope.analyses.time_history.job import time_history

    finish(lambda: time_history(opened), out or Path("results", case.stem), as_json)
