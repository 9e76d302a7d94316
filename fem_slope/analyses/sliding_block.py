"""Permanent displacement by Newmark's rigid block, for a record or for a case."""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from fem_slope.analyses.empirical import Empirical, empirical_displacements
from fem_slope.case.key_use import refuse_keys, with_key_notes
from fem_slope.case.model import Case
from fem_slope.case.motion import Motion
from fem_slope.case.wording import scope_of
from fem_slope.lem.block import final_displacement
from fem_slope.motion.shaking import Shaking, build_shaking, cut_record_warnings
from fem_slope.slip.surface import SlipSurface
from fem_slope.support.errors import ConvergenceError, InputError
from fem_slope.support.provenance import stamped
from fem_slope.support.result import Result
from fem_slope.support.verdict import Assessment, Verdict


@dataclass(frozen=True, eq=False)
class SlidingBlock(Result):
    """The result of `sliding_block`. Displacements are in m."""

    kind: ClassVar[str] = "sliding_block"
    ky: float
    displacement: float
    """Driven by the record's positive accelerations, which push a slope that slides to the left."""
    displacement_reversed: float
    """Driven by its negative accelerations."""
    shaking: Shaking
    case: Case | None = None
    method: str | None = None
    """The method that gave ky, with its `surface`; None if ky was given."""
    surface: SlipSurface | None = None
    warnings: tuple[str, ...] = ()
    limits: tuple[str, ...] = ()
    """What the search for that surface covered."""
    unused_keys: tuple[str, ...] = ()
    empirical: Empirical | None = None
    """What published regressions give for this ky and motion."""

    @property
    def pga(self) -> float:
        return float(np.abs(self.shaking.horizontal).max())

    @property
    def verdicts(self) -> tuple[Verdict, ...]:
        if self.case is None:
            return ()
        worse = max(self.displacement, self.displacement_reversed)
        basis = f"By the rigid block with ky = {self.ky:.3f} g, in the worse polarity"
        notes = self.warnings + (scope_of(self.case, self.limits) if self.method else ())
        found = Assessment(worse, basis, notes).at_best(cut_record_warnings(self.shaking), math.inf)
        return self.case.criteria.judge({"displacement": found})

    def summary(self) -> dict[str, Any]:
        names = ("displacement", "displacement_reversed", "ky", "pga", "method", "limits")
        return {name: getattr(self, name) for name in names} | {
            "surface": self.surface and self.surface.summary(),
            "empirical": self.empirical and self.empirical.summary(),
        }


@stamped
def sliding_block(
    case: Case | None = None,
    ky: float | None = None,
    method: str = "spencer",
    search: str | None = None,
    shaking: Shaking | Motion | dict[str, Any] | None = None,
    period: float | None = None,
) -> SlidingBlock:
    """Slide a rigid block under the horizontal record, in both polarities.

    With a case, the record is its motion, and `ky` (g) comes from `limit_equilibrium` with `method` and
    `search` unless it is given. With none, give `ky`, and `shaking` as the keys of a [motion] table.
    `period` is the sliding mass's, in s, for the empirical models; a case with stiffnesses has its own.
    """
    if period is not None and not 0 <= period <= 20:
        raise InputError(f"period = {period:g}: must be from 0 to 20; give it in seconds")
    shaking, magnitude = _shaking(case, shaking)
    warnings, surface, found_by = list(shaking.warnings), None, None
    limits: tuple[str, ...] = ()
    if ky is None:
        if case is None:
            raise InputError("a record alone needs the yield coefficient; give --ky, or give a case instead")
        from fem_slope.ground.spots import sliding_period
        from fem_slope.ground.wet_doubts import sand_doubts

        refuse_keys(case, "block")
        ky, surface, notes, limits = _yield_coefficient(case, method, search)
        warnings, found_by = [*warnings, *notes, *sand_doubts(case, shaking)], method
        if period is None and surface:
            period = sliding_period(case, surface.points)
    if not shaking.horizontal.any():
        warnings.append("There is no horizontal shaking, and the block takes no account of vertical shaking.")
    unbounded = found_by is not None and ky == math.inf
    forward, backward = (
        0.0 if unbounded else final_displacement(sign * shaking.horizontal, shaking.dt, ky)
        for sign in (1, -1)
    )
    warnings += cut_record_warnings(shaking) if max(forward, backward) else []
    result = SlidingBlock(ky, forward, backward, shaking, case, found_by, surface, tuple(warnings), limits)
    result = replace(result, empirical=empirical_displacements(ky, shaking, magnitude, period))
    if case is None:
        return result
    if found_by is None:  # with ky given, the slope itself is of no account
        slope = case.model_dump(
            exclude={"title", "report", "criteria", "motion", "spectrum"}, exclude_defaults=True
        )
        return replace(result, unused_keys=tuple(key for key, value in slope.items() if value != {}))
    return with_key_notes(result, case, "block", bool(limits))


def _shaking(
    case: Case | None, given: Shaking | Motion | dict[str, Any] | None
) -> tuple[Shaking, float | None]:
    """With the earthquake's magnitude, if it is known."""
    motion, spectrum = (case.motion, case.spectrum) if case else (None, None)
    if isinstance(given, Shaking):
        return given, motion.magnitude if motion else None
    if isinstance(given, dict):
        given = Motion.checked(given)
    if given is None and case is None:
        raise InputError('give a case, or a record as shaking={"horizontal": "el-centro-180"}')
    # The case's time step serves the finite elements; the block is best at the record's own.
    motion = given or motion
    return build_shaking(motion, None, spectrum), motion.magnitude if motion else None


def _yield_coefficient(
    case: Case, method: str, search: str | None
) -> tuple[float, SlipSurface | None, list[str], tuple[str, ...]]:
    # Imported here so that a record alone does not load the methods of slices.
    from fem_slope.analyses.limit_equilibrium import limit_equilibrium
    from fem_slope.case.messages import require_choice
    from fem_slope.lem.choices import METHODS
    from fem_slope.lem.yielding import on_seismic_strength

    require_choice("method", method, METHODS)
    equilibrium = limit_equilibrium(case.updated({"criteria": None}), method, search, yield_coefficient=True)
    if not equilibrium.ky:
        raise ConvergenceError(
            f"the slope does not stand even without shaking (by the {method} method, Fs is below 1"
            f"{on_seismic_strength(case)}), so a block would never stop; check the strengths and the water"
        )
    surface = equilibrium.methods[method].ky_surface
    return equilibrium.ky, surface, list(equilibrium.warnings), equilibrium.limits
