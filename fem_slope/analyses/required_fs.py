"""The factor of safety that a target reliability index calls for, after Luo et al. (2015)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, NamedTuple

import numpy as np

from fem_slope.case.key_use import refuse_keys, with_key_notes
from fem_slope.case.model import Case
from fem_slope.ground.doubts import case_doubts
from fem_slope.ground.properties import mean_properties
from fem_slope.ground.scaling import can_be_strengthened, strengthened
from fem_slope.lem.choices import METHODS
from fem_slope.lem.mechanism import Shape
from fem_slope.lem.samples.limit_states import (
    FIXED,
    FixedSurface,
    SeveralSurfaces,
    SlopeLimitState,
    sampling_method,
    sampling_search,
    survey,
)
from fem_slope.reliability.estimate import Estimate
from fem_slope.reliability.samplers import MonteCarlo
from fem_slope.slip.surface import SlipSurface
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import ConvergenceError, InputError
from fem_slope.support.progress import task
from fem_slope.support.provenance import stamped
from fem_slope.support.result import Result

SAMPLES, SCREENING_SAMPLES = 50_000, 4_000
# The curve is followed from Fs = 1 upward in steps of this ratio, and no farther than this Fs.
STEP, GREATEST_FS = 1.12, 12.0
FIT_POINTS = 8


class CurvePoint(NamedTuple):
    """The slope with c and tan φ scaled together, at their own coefficients of variation."""

    beta: float
    """(mean Fs - 1) / std Fs, on the surface where that is least."""
    fs: float
    """At mean strengths."""
    strength_factor: float
    pf: float
    pf_is_bound: bool
    """No sample failed, so `pf` is an upper bound."""


@dataclass(frozen=True, eq=False)
class RequiredFs(Result):
    """The result of `required_fs`."""

    kind: ClassVar[str] = "required_fs"
    case: Case
    method: str
    required: CurvePoint
    present: CurvePoint
    """The slope as it is."""
    curve: tuple[CurvePoint, ...]
    fit: tuple[float, float, float]
    """a, b and c of Fs = a β^b + c, by least squares on `curve`."""
    warnings: tuple[str, ...]
    surface: SlipSurface | None = None
    """The one whose index decides the required Fs."""
    limits: tuple[str, ...] = ()
    """What the search covered."""
    unused_keys: tuple[str, ...] = ()

    @property
    def fs(self) -> float:
        """The required factor of safety at mean strengths."""
        return self.required.fs

    def summary(self) -> dict[str, Any]:
        return {
            "method": self.method,
            **self.required._asdict(),
            "surface": self.surface and self.surface.summary(),
            "limits": self.limits,
            "present": self.present._asdict(),
            "curve": [point._asdict() for point in self.curve],
            "fit": dict(zip("abc", self.fit, strict=True)),
        }


@stamped
def required_fs(
    case: Case, target_beta: float, method: str | None = None, search: str | None = None
) -> RequiredFs:
    """Scale the mean strengths until (mean Fs - 1) / std Fs is `target_beta`, and give the Fs there.

    The index is that of the given surface, or else the least among the slope's mechanisms. `search` may be
    "system" for those, "circular" or "general" for those of one shape, or "fixed" for the given surface or
    the critical circle at mean strengths. `method` defaults to "bishop" on a circle and "spencer" on a
    polyline.
    """
    refuse_keys(case, "required-fs")
    search = sampling_search(case, search)
    sampling_method(case, method, search)
    if not 0 < target_beta < math.inf:
        raise InputError(f"target_beta = {target_beta:g} must be above 0; 2 to 4 is usual")
    state, contributing, candidates = _surfaces(case, method, search)
    if not 0 < state.at_mean.fs < math.inf:
        raise InputError(f"Fs is {state.at_mean.fs:g} at mean strengths, and scaling them cannot change it")
    sampler = MonteCarlo(case.reliability.samples or SAMPLES, case.reliability.seed)
    unsolved, moments = [], _moments(case, candidates)

    def deciding(factor: float) -> Shape:
        """Scaling the strengths scales the mean and the deviation of Fs on every surface alike."""
        return candidates[int(np.argmin((moments[:, 0] - 1 / factor) / moments[:, 1]))]

    @cache
    def point(fs: float) -> CurvePoint:
        factor = fs / state.at_mean.fs
        shape = deciding(factor)
        whole = estimate = _sampled(sampler, case, factor, [shape], search)
        if others := [each for each in contributing if not _same(each, shape)]:
            whole = _sampled(sampler, case, factor, [shape, *others], search)
        unsolved.append(whole.unresolved)
        if estimate.margin_mean is None or not estimate.margin_std or estimate.margin_std < 1e-9:
            raise InputError("Fs does not vary: nothing random acts on the surface, so it has no index")
        return CurvePoint(estimate.margin_mean / estimate.margin_std, fs, factor, whole.pf, whole.is_bound)

    with task("Scaling the strengths"):
        ladder = [point(1.0)]
        while ladder[0].beta > target_beta / FIT_POINTS and ladder[0].fs > 0.1:
            ladder.insert(0, point(ladder[0].fs / STEP))
        while ladder[-1].beta < target_beta:
            if ladder[-1].fs > GREATEST_FS or (len(ladder) > 1 and ladder[-1].beta < ladder[-2].beta):
                best = max(ladder)
                raise InputError(
                    f"target_beta = {target_beta:g} cannot be reached: the deviation of Fs grows with its "
                    f"mean, and up to Fs = {ladder[-1].fs:.1f} the index is at most {best.beta:.2f}; lower "
                    "the target, or the variability"
                )
            ladder.append(point(ladder[-1].fs * STEP))
        curve = []
        for beta in np.linspace(0, target_beta, FIT_POINTS + 1)[1:]:
            for _ in range(20):
                # The index is nearly linear in 1 / Fs.
                known = sorted(ladder)
                inverse = np.interp(beta, [each.beta for each in known], [1 / each.fs for each in known])
                ladder.append(point(float(1 / inverse)))
                if abs(ladder[-1].beta - beta) < (1e-4 if beta == target_beta else 0.02):
                    break
            else:
                raise ConvergenceError(
                    f"no scaling of the strengths was found that gives an index of {beta:g}"
                )
            curve.append(ladder[-1])
        present = point(state.at_mean.fs)
    notes = [*case_doubts(case), *state.inputs.warnings, *state.notes()]
    if max(unsolved):
        notes.append(
            f"Up to {max(unsolved):,} of {sampler.samples:,} samples could not be solved. They count as "
            "failures in pf, but the index cannot include them; try another method."
        )
    shape = deciding(curve[-1].strength_factor)
    method, surface = (
        list(METHODS)[shape.face.problem.settings.method],
        shape.mechanism(mean_properties(case)).surface,
    )
    result = RequiredFs(
        case, method, curve[-1], present, tuple(curve), power_law(curve), tuple(notes), surface, state.limits
    )
    return with_key_notes(result, case, "required-fs", bool(state.limits))


def _surfaces(
    case: Case, method: str | None, search: str
) -> tuple[SlopeLimitState, list[Shape], list[Shape]]:
    """The slope as it is, the surfaces that add to its probability, and those whose index may be least."""
    if search == FIXED:
        fixed = FixedSurface.of(case, sampling_method(case, method))
        return fixed, [fixed.shape], [fixed.shape]
    found, limits, notes = survey(case, method, search)
    shapes = [way.shape for way in found.contributing]
    state = SeveralSurfaces(case, shapes, found.at_mean, notes)
    state.limits = limits
    return state, shapes, [way.shape for way in found.candidates]


def _same(first: Shape, second: Shape) -> bool:
    return (
        first.face is second.face
        and first.arc == second.arc
        and np.array_equal(first.vertices, second.vertices)
    )


def _sampled(sampler: MonteCarlo, case: Case, factor: float, shapes: list[Shape], search: str) -> Estimate:
    """A strength model has no c and φ to scale, but scaling all of a sample's strength scales its Fs."""
    if can_be_strengthened(case):
        case, factor = strengthened(case, factor), 1.0
    state = (
        FixedSurface(case, shapes[0], []) if search == FIXED else SeveralSurfaces(case, shapes, shapes[0], [])
    )
    return sampler(state.inputs.variables, lambda values: factor * state(values) + (factor - 1))


def _moments(case: Case, shapes: list[Shape]) -> Floats:
    """Rows of the mean and the deviation of Fs, roughly. A surface whose Fs does not vary ranks last."""
    rows = np.tile([math.inf, 1.0], (len(shapes), 1))
    for row, shape in zip(rows, shapes if len(shapes) > 1 else [], strict=False):
        state = SeveralSurfaces(case, [shape], shape, [])
        if len(state.inputs.variables):
            estimate = MonteCarlo(SCREENING_SAMPLES)(state.inputs.variables, state)
            if estimate.margin_mean is not None and (estimate.margin_std or 0) > 1e-9:
                row[:] = 1 + estimate.margin_mean, estimate.margin_std
    return rows


def power_law(curve: Sequence[CurvePoint]) -> tuple[float, float, float]:
    """a, b and c of Fs = a β^b + c. For any b, the other two follow by linear least squares."""
    from scipy.optimize import minimize_scalar

    beta, fs = np.maximum([point.beta for point in curve], 0), np.array([point.fs for point in curve])

    def solved(power: float) -> tuple[Floats, float]:
        basis = np.column_stack([beta**power, np.ones_like(beta)])
        coefficients = np.linalg.lstsq(basis, fs)[0]
        return coefficients, float(np.linalg.norm(basis @ coefficients - fs))

    power = float(minimize_scalar(lambda power: solved(power)[1], bounds=(0.2, 12), method="bounded").x)
    scale, offset = solved(power)[0].tolist()
    return scale, power, offset
