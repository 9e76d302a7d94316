"""Inspect a record, or a case's motion: the intensity measures and response spectrum of each component."""

from dataclasses import dataclass
from os import PathLike
from typing import Any, ClassVar

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.motion import Layout
from fem_slope.motion import measures
from fem_slope.motion.design_spectra import design_spectrum
from fem_slope.motion.readers import read_records
from fem_slope.motion.record import Record
from fem_slope.motion.shaking import DIRECTIONS, drift_warning, shaking_of
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.frozen import Frozen
from fem_slope.support.provenance import stamped
from fem_slope.support.result import Result

DAMPING_RATIO = 0.05
# Twenty-four periods a decade, from 0.01 to 10 s, with the round ones that codes quote among them.
_DECADE = (10, 11, 12, 13, 14, 15, 16, 18, 20, 22, 24, 26, 28, 30, 33, 36, 40, 45, 50, 55, 60, 67, 75, 85)
PERIODS = np.array([step / scale for scale in (1000, 100, 10) for step in _DECADE] + [10.0])


@dataclass(frozen=True, eq=False)
class ComponentMeasures(Frozen):
    record: Record
    pgv: float
    """Peak ground velocity (m/s)."""
    arias: float
    """Arias intensity (m/s)."""
    arias_window: tuple[float, float]
    """The times (s) at which 5 % and 95 % of it have arrived."""
    periods: Floats
    spectrum: Floats
    """Pseudo-spectral acceleration (g) at each of `periods` (s), 5 % damped."""

    @property
    def significant_duration(self) -> float:
        return self.arias_window[1] - self.arias_window[0]

    def summary(self) -> dict[str, Any]:
        return {
            "name": self.record.name,
            "samples": len(self.record.acceleration),
            "dt": self.record.dt,
            "pga": self.record.pga,
            "pgv": self.pgv,
            "arias": self.arias,
            "significant_duration": self.significant_duration,
            "spectrum": {"period": self.periods.tolist(), "acceleration": self.spectrum.tolist()},
        }


@dataclass(frozen=True, eq=False)
class MotionMeasures(Result):
    kind: ClassVar[str] = "motion_measures"
    source: str
    file_format: str
    components: tuple[ComponentMeasures, ...]
    warnings: tuple[str, ...] = ()
    case: Case | None = None
    """If the motion is a case's."""
    description: tuple[str, ...] = ()
    """What was done to that case's records."""

    def summary(self) -> dict[str, Any]:
        found = {"file_format": self.file_format, "components": [each.summary() for each in self.components]}
        if not (self.case and (target := self.case.spectrum)):
            return found
        values = design_spectrum(target, PERIODS).tolist()
        return found | {
            "target": {"period": PERIODS.tolist(), "acceleration": values, "damping": target.damping}
        }


@stamped
def motion_measures(
    file: str | PathLike[str] | Case,
    units: str | None = None,
    dt: float | None = None,
    layout: Layout | None = None,
) -> MotionMeasures:
    """Measure every component of a record file. The arguments are those of `read_records`.

    Given a case, measure its motion as that is applied.
    """
    if isinstance(file, Case):
        if (units, dt, layout) != (None, None, None):
            raise InputError("units, dt and layout are for a record; in a case, they go in motion.horizontal")
        return _of_case(file)
    records = read_records(file, units, dt, layout)
    drifts = [f"{records.source}: {drift}" for drift in map(drift_warning, records.components) if drift]
    components = tuple(_measure(record) for record in records.components)
    return MotionMeasures(records.source, records.format, components, (*records.warnings, *drifts))


def _of_case(case: Case) -> MotionMeasures:
    shaking = shaking_of(case)
    records = [Record(name, shaking.dt, getattr(shaking, name)) for name in DIRECTIONS]
    components = tuple(map(_measure, [each for each in records if each.pga] or records[:1]))
    return MotionMeasures(case.title, "case", components, shaking.warnings, case, shaking.description)


def _measure(record: Record) -> ComponentMeasures:
    history = record.acceleration, record.dt
    return ComponentMeasures(
        record=record,
        pgv=measures.peak_velocity(*history),
        arias=measures.arias_intensity(*history),
        arias_window=measures.arias_window(*history),
        periods=PERIODS,
        spectrum=measures.response_spectrum(*history, PERIODS, DAMPING_RATIO),
    )
