"""The result of a time history."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from fem_slope.analyses.empirical import Empirical
from fem_slope.analyses.time_history.assessments import displacement_of, shaken_fs, static_fs
from fem_slope.analyses.time_history.block_comparison import BlockComparison
from fem_slope.analyses.time_history.response import Response
from fem_slope.analyses.time_history.site import Site
from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation
from fem_slope.case.wording import scope_of
from fem_slope.motion.shaking import Shaking, cut_record_warnings
from fem_slope.slip.surface import SlipSurface
from fem_slope.support.frozen import Frozen
from fem_slope.support.result import Result
from fem_slope.support.verdict import Verdict


@dataclass(frozen=True, eq=False)
class Static(Frozen):
    """Before the shaking."""

    fs: float
    ps: float
    surface: SlipSurface | None
    """None in a column of level ground."""
    bishop: float | None
    """Fs by limit equilibrium; None where the method does not suit the surface or finds no answer."""
    spencer: float | None
    ps_system: float | None = None
    """The reliability of the whole slope, over every mechanism; `ps` is that of the one surface."""


@dataclass(frozen=True, eq=False)
class TimeHistory(Result):
    """The result of ``time_history``."""

    kind: ClassVar[str] = "time_history"
    case: Case
    """With the defaults filled in."""
    mesh: Triangulation
    dofs: int
    shaking: Shaking
    frequencies: tuple[float, float]
    """The first two, in Hz, on a fixed base. Free-field sides sway as level ground does."""
    static: Static
    responses: Mapping[str, Response]
    """By model. The first is the headline."""
    strong_phase: tuple[float, float]
    """The 5-95 % Arias interval, in s."""
    clipped: float
    """The share of strength samples with a draw moved back into its physical range."""
    block: BlockComparison | None
    warnings: tuple[str, ...] = ()
    limits: tuple[str, ...] = ()
    """What the search covered."""
    unused_keys: tuple[str, ...] = ()
    empirical: Empirical | None = None
    """What published regressions give for the block's ky and the motion."""
    of_the_shaking: tuple[str, ...] = ()
    """Those of the warnings that have no bearing on the slope at rest."""

    @property
    def verdicts(self) -> tuple[Verdict, ...]:
        found, cut = (
            displacement_of(self.responses, self.block, self.warnings),
            cut_record_warnings(self.shaking),
        )
        found = {key: each.at_best(cut, math.inf) for key, each in found.items()}
        if self.static.surface is not None:
            notes = self.warnings + scope_of(self.case, self.limits)
            at_rest = tuple(note for note in notes if note not in self.of_the_shaking)
            found |= static_fs(self.static.fs, (self.static.bishop, self.static.spencer), at_rest)
            found |= {key: each.at_best(cut, 0.0) for key, each in shaken_fs(self.responses, notes).items()}
        return self.case.criteria.judge(found)

    @property
    def sites(self) -> dict[str, Site]:
        """Each response's profiles, spectra and loops; empty unless this is a site study."""
        return {name: response.site for name, response in self.responses.items() if response.site}

    def summary(self) -> dict[str, Any]:
        static, block = self.static, self.block
        return {
            "case": self.case.model_dump(mode="json", exclude_none=True),
            "mesh": {"elements": len(self.mesh.triangles), "dofs": self.dofs},
            "frequencies": self.frequencies,
            "static": {name: getattr(static, name) for name in ("fs", "ps", "ps_system", "bishop", "spencer")}
            | {"surface": static.surface and static.surface.summary()},
            "limits": self.limits,
            "window": [0.0, float(self.shaking.time[-1])],
            "strong_phase": self.strong_phase,
            "clipped": self.clipped,
            "block": block and {"ky": block.ky, "rigid": block.rigid, "decoupled": block.decoupled},
            "empirical": self.empirical and self.empirical.summary(),
            "responses": {name: response.summary() for name, response in self.responses.items()},
        }
