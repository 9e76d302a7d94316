"""The report of the published checks, and the manual's page on them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fem_slope.analyses.verification import PublishedAnswer, Verification
from fem_slope.report.content import Chapter, Picture, Report, Table, number
from fem_slope.report.figures.style import BLUE, VERMILION
from fem_slope.report.files.formats import csv_text
from fem_slope.report.pages.recordings import METHOD, recording_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PROVENANCE = (
    "Most problems and answers were transcribed from the verification pages of xslope, "
    "which quote the Slide2, "
    "RS2 and SLOPE/W manuals and the original papers; those originals were not consulted. Where published "
    'programs disagree, the value is marked "band".'
)
RULE = (
    "Every problem is solved with default settings. A check passes if the difference is within its "
    "tolerance. A search for general surfaces may also fall below the published value by twice the "
    "tolerance, because a finer search finds a lower admissible surface."
)


def compose(result: Verification) -> Report:
    failed = [check for check in result.checks if not check.passed]
    finding = (
        f"{len(result.checks) - len(failed)} of {len(result.checks)} checks agree with the published answers."
    )
    rows = result.summary()["checks"]
    picture = Picture(
        "differences",
        "Each difference as a share of its tolerance.",
        lambda figure: _draw(figure, result),
        4.6,
    )
    return Report(
        "Verification against published problems",
        [
            finding,
            *(f"Outside its tolerance: {check.case}, {_label(check)}." for check in failed),
        ],
        _table(result.checks),
        [Chapter("Differences", [RULE, picture]), Chapter("Sources", [PROVENANCE, _sources(result.checks)])],
        {
            "checks.csv": lambda: csv_text({key: [row[key] for row in rows] for key in rows[0]}),
            "verification.md": lambda: _manual_page(result, finding),
        },
    )


def _label(check: PublishedAnswer) -> str:
    return f"{check.quantity.partition('@')[0]} by {check.method or 'seepage'}"


def _table(checks: Sequence[PublishedAnswer]) -> Table:
    header = [
        "Case",
        "Quantity",
        "Method",
        "Surface",
        "Ours",
        "Published",
        "Difference",
        "Allowed",
        "Result",
        "By",
    ]
    rows = [
        [
            *(check.case, check.quantity, check.method or "–", check.surface or "–"),
            f"{check.ours:.4g}"
            if check.quantity == "discharge"
            else number(check.ours, 4 if check.quantity == "pf" else 3),
            f"{check.published:g}",
            f"{100 * check.difference:+z.1f} %" if np.isfinite(check.ours) else "–",
            f"{100 * check.tolerance:g} %",
            "pass" if check.passed else "FAIL",
            check.by,
        ]
        for check in checks
    ]
    return Table(header, rows)


def _sources(checks: Sequence[PublishedAnswer]) -> Table:
    return Table(["Case", "Source"], sorted({(check.case, check.source) for check in checks}))


def _draw(figure: "Figure", result: Verification) -> None:
    axes = figure.subplots()
    methods = list(dict.fromkeys(map(_label, result.checks)))
    for check in result.checks:
        row = methods.index(_label(check))
        colour, marker = (BLUE, "o") if check.passed else (VERMILION, "x")
        axes.plot(check.difference / check.tolerance, row, marker, color=colour, alpha=0.6)
    axes.axvspan(-1, 1, color="0.93", zorder=0)
    axes.set_yticks(range(len(methods)), methods)
    axes.set(xlabel="(ours − published) / tolerance")


def _markdown(table: Table) -> str:
    rows = [table.header, ["---"] * len(table.header), *table.rows]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _manual_page(result: Verification, finding: str) -> str:
    parts = [
        "# Verification",
        f"{finding} This page is the file `verification.md` that `fem-slope verify --out DIR` writes. The "
        "case files are in `fem_slope/published/`. Name cases to run only those, and add `--quick` to "
        "leave out strength reduction and sampling:",
        "```sh\nfem-slope verify acads-1a fredlund-krahn-dry --quick\n```",
        f"{RULE} The command ends with status 1 if any check fails.",
    ]
    groups = {
        "Limit equilibrium": [check for check in result.checks if check.quick and check.method],
        "Seepage": [check for check in result.checks if not check.method],
        "Strength reduction": [check for check in result.checks if check.method == "strength-reduction"],
        "Probability of failure": [check for check in result.checks if check.quantity == "pf"],
    }
    for heading, checks in groups.items():
        parts += [f"## {heading}", _markdown(_table(checks))] if checks else []
    parts += ["## Site response against recordings", METHOD]
    parts += [text for table in recording_tables() for text in (table.caption, _markdown(table))]
    return "\n\n".join([*parts, "## Sources", PROVENANCE, _markdown(_sources(result.checks))]) + "\n"
