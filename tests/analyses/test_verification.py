import pytest

from fem_slope.analyses.verification import published_checks, solve
from fem_slope.report.pages.recordings import recording_tables

QUICK = [check for check in published_checks() if check.quick]


@pytest.mark.parametrize("check", QUICK, ids=lambda check: "-".join(check[:4]))
def test_published_answer(check, root):
    check = check._replace(ours=solve(check))
    assert check.passed, f"{check.ours:.4f} against {check.published}"
    start = f"| {' | '.join(each or '–' for each in check[:4])} | "
    (row,) = (
        line
        for line in (root / "docs" / "reference" / "verification.md").read_text("utf-8").splitlines()
        if line.startswith(start)
    )
    # Another version of Gmsh moves a seepage a little.
    near = (
        pytest.approx(check.ours, abs=0.003)
        if check.method
        else pytest.approx(check.ours, rel=check.tolerance / 2)
    )
    assert float(row.removeprefix(start).split()[0]) == near, "regenerate the page"


def test_a_published_probability():
    (check,) = (check for check in published_checks() if (check.quantity, check.surface) == ("pf", "given"))
    assert check._replace(ours=solve(check)).passed


def test_only_a_general_surface_may_fall_twice_the_tolerance_below():
    check = QUICK[0]._replace(published=1, tolerance=0.02, ours=0.97)
    assert not check.passed
    assert check._replace(surface="general").passed
    assert not check._replace(surface="general", ours=1.03).passed
    assert not check._replace(ours=float("nan")).passed


def test_the_manual_shows_the_recordings_as_they_were_last_compared(root):
    page = (root / "docs" / "reference" / "verification.md").read_text("utf-8")
    overall, pairs = recording_tables()
    assert len(pairs.rows) == 12
    assert all(f"| {' | '.join(row)} |" in page for row in (*overall.rows, *pairs.rows))
