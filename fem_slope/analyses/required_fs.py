"""The factor of safety that a target reliability index calls for, after Luo et al. (2015)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, NamedTuple

import numpy as np

from fem_slope.analyses.result import Result
from fem_slope.analyses.slope_limit_state import FixedSurface, sampling_method
from fem_slope.case.model import Case
from fem_slope.reliability.samplers import MonteCarlo
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import ConvergenceError, InputError
from fem_slope.support.progress import task

SAMPLES = 50_000
# The curve is followed from Fs = 1 upward in steps of this ratio, and no farther than this Fs.
STEP, GREATEST_FS = 1.12, 12.0
FIT_POINTS = 8


class CurvePoint(NamedTuple):
    """The slope with c and tan φ scaled together, at their own coefficients of variation."""

    beta: float
    """(mean Fs - 1) / std Fs."""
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

    @property
    def fs(self) -> float:
        """The required factor of safety at mean strengths."""
        return self.required.fs

    def summary(self) -> dict[str, Any]:
        return {
            "method": self.method,
            **self.required._asdict(),
            "present": self.present._asdict(),
            "curve": [point._asdict() for point in self.curve],
            "fit": dict(zip("abc", self.fit, strict=True)),
        }


def required_fs(case: Case, target_beta: float, method: str | None = None) -> RequiredFs:
    """Scale the mean strengths until (mean Fs - 1) / std Fs is `target_beta`, and give the Fs there.

    Scaling c and tan φ together leaves the critical circle where it is, so every sample uses that one, or
    the given surface. `method` defaults to "bishop" on a circle and "spencer" on a polyline.
    """
    method = sampling_method(case, method)
    if not 0 < target_beta < math.inf:
        raise InputError(f"target_beta = {target_beta:g} must be above 0; 2 to 4 is usual")
    state = FixedSurface.of(case, method)
    if not 0 < state.at_mean.fs < math.inf:
        raise InputError(f"Fs is {state.at_mean.fs:g} at mean strengths, and scaling them cannot change it")
    sampler = MonteCarlo(case.reliability.samples or SAMPLES, case.reliability.seed)
    unsolved = []

    @cache
    def point(fs: float) -> CurvePoint:
        factor = fs / state.at_mean.fs
        scaled = FixedSurface(_strengthened(case, factor), state.shape, [])
        estimate = sampler(scaled.inputs.variables, scaled)
        unsolved.append(estimate.unresolved)
        if estimate.margin_mean is None or not estimate.margin_std or estimate.margin_std < 1e-9:
            raise InputError("Fs does not vary: nothing random acts on the surface, so it has no index")
        return CurvePoint(
            estimate.margin_mean / estimate.margin_std, fs, factor, estimate.pf, estimate.is_bound
        )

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
    notes = [*case.warnings(), *state.inputs.warnings, *state.notes()]
    if max(unsolved):
        notes.append(
            f"Up to {max(unsolved):,} of {sampler.samples:,} samples could not be solved. They count as "
            "failures in pf, but the index cannot include them; try another method."
        )
    return RequiredFs(case, method, curve[-1], present, tuple(curve), power_law(curve), tuple(notes))


def _strengthened(case: Case, factor: float) -> Case:
    materials = case.model_dump(exclude_none=True)["materials"]
    for name, material in case.materials.items():
        friction = "friction_angle" if material.friction_angle is not None else "friction_coefficient"
        angle = min(math.degrees(math.atan(factor * material.tan_friction)), 89.0)
        friction_mean = angle if friction == "friction_angle" else math.tan(math.radians(angle))
        for key, mean in (("cohesion", factor * material.mean("cohesion")), (friction, friction_mean)):
            materials[name][key] = mean
            if (variable := material.random_variables.get(key)) is not None:
                before, std = variable.moments
                std *= mean / before if before else factor
                materials[name][key] = {"mean": mean, "std": std, "distribution": variable.distribution}
        materials[name]["dilation_angle"] = 0.0
    return case.updated({"materials": materials})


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
