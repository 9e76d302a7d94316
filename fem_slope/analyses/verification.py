"""The published problems that ship with the package, solved with default settings."""

import csv
import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from fem_slope.analyses.failure_probability import failure_probability
from fem_slope.analyses.limit_equilibrium import limit_equilibrium
from fem_slope.analyses.seepage import seepage
from fem_slope.analyses.strength_reduction import strength_reduction
from fem_slope.case.loading import load_case
from fem_slope.case.messages import require_choice
from fem_slope.support.errors import ConvergenceError, InputError
from fem_slope.support.files import shipped
from fem_slope.support.progress import task
from fem_slope.support.provenance import stamped
from fem_slope.support.result import Result


class PublishedAnswer(NamedTuple):
    """A published answer and, once the problem is solved, ours."""

    case: str
    quantity: str
    method: str
    surface: str
    published: float
    tolerance: float
    """Relative to the published value."""
    by: str
    """Whose answer it is."""
    source: str
    """Where the problem comes from."""
    ours: float = math.nan

    @property
    def difference(self) -> float:
        return self.ours / self.published - 1

    @property
    def passed(self) -> bool:
        # A better search finds a lower Fs, so a general surface may undercut the published one by more.
        below = 2 * self.tolerance if self.surface == "general" else self.tolerance
        return -below <= self.difference <= self.tolerance

    @property
    def quick(self) -> bool:
        return self.quantity != "pf" and self.method != "strength-reduction"


@dataclass(frozen=True, eq=False)
class Verification(Result):
    """The result of `verify`."""

    kind: ClassVar[str] = "verification"
    checks: tuple[PublishedAnswer, ...]
    warnings: tuple[str, ...]

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    def summary(self) -> dict[str, Any]:
        rows = [
            check._asdict() | {"difference": check.difference, "passed": check.passed}
            for check in self.checks
        ]
        return {"passed": self.passed, "checks": rows}


@stamped
def verify(cases: Collection[str] = (), quick: bool = False) -> Verification:
    """Solve all the published problems, or those named. `quick` omits strength reduction and sampling."""
    checks = published_checks()
    for name in cases:
        require_choice("case", name, sorted({check.case for check in checks}))
    checks = [check for check in checks if (not cases or check.case in cases) and (check.quick or not quick)]
    if not checks:
        raise InputError(f"{', '.join(cases)} has no quick checks; run without --quick")
    done, warnings = [], []
    with task("Verifying", len(checks)) as advance:
        for check in checks:
            try:
                check = check._replace(ours=solve(check))
            except (ConvergenceError, InputError) as error:
                warnings.append(f"{check.case} by {check.method or 'seepage'} has no answer: {error}")
            done.append(check)
            advance(1)
    return Verification(tuple(done), tuple(warnings))


def published_checks() -> list[PublishedAnswer]:
    with (shipped("published") / "published.csv").open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return [
        PublishedAnswer(case, quantity, method, surface, float(value), float(tolerance), by, _source(case))
        for case, quantity, method, surface, value, tolerance, by in rows
    ]


def _source(case: str) -> str:
    lines = (shipped("published") / f"{case}.toml").read_text(encoding="utf-8").splitlines()
    return " ".join(line[1:].strip() for line in lines if line.startswith("#")).removeprefix("Source: ")


def solve(check: PublishedAnswer) -> float:
    case = load_case(shipped("published") / f"{check.case}.toml")
    if check.method == "strength-reduction":
        return strength_reduction(case).fs
    if check.quantity.startswith("head@"):
        place = [float(each) for each in check.quantity.removeprefix("head@").split(":")]
        return seepage(case.updated({"monitors": {"here": place}})).monitors["here"].head or math.nan
    if check.quantity in ("discharge", "exit_height"):
        return getattr(seepage(case), check.quantity) or math.nan
    search = None if check.surface == "given" else check.surface
    if check.quantity == "pf":
        return failure_probability(case, check.method, search=search or "fixed").pf
    result = limit_equilibrium(
        case, check.method, search, check.quantity == "ky", after_shaking=check.quantity == "fs_liquefied"
    )
    if check.quantity.startswith("fs_stage"):
        return result.stages[int(check.quantity[-1]) - 1]
    return result.fs if result.ky is None else result.ky
