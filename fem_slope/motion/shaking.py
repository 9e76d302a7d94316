"""From the [motion] table to the two acceleration histories that shake the base."""

from dataclasses import dataclass

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.motion import STRONG_PHASE, SYNTHETIC, Motion, RecordSource, is_synthetic
from fem_slope.case.spectrum import Spectrum
from fem_slope.motion import processing
from fem_slope.motion.design_spectra import (
    USUAL_PERIODS,
    coverage_doubts,
    describe,
    design_peak,
    matching_factor,
)
from fem_slope.motion.measures import integrate, velocity
from fem_slope.motion.readers import read_records
from fem_slope.motion.record import Record, looks_horizontal
from fem_slope.motion.synthetic import Generator, generator_for
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.frozen import Frozen
from fem_slope.support.limits import MAX_TIME_STEPS

DIRECTIONS = ("horizontal", "vertical")
# A slope slides on what passes its yield coefficient, for which this share of the peak stands.
STRONG = 0.25
MUCH_LEFT_OUT = 0.25
CUT_SHORT = "motion.duration or motion.trim cuts off"


@dataclass(frozen=True, eq=False)
class Shaking(Frozen):
    """Accelerations in g, to the right and upward, of equal length, with sample 0 at t = 0."""

    dt: float
    horizontal: Floats
    vertical: Floats
    description: tuple[str, ...] = ()
    """Sentences that say which records these are and what was done to them."""
    warnings: tuple[str, ...] = ()
    left_out: float = 0.0
    """The share of the record's strong shaking that motion.trim and motion.duration cut off."""

    @property
    def time(self) -> Floats:
        return np.arange(len(self.horizontal)) * self.dt


class Earthquake:
    """The records of a [motion] table, read once. A synthetic one is drawn anew for each shaking."""

    def __init__(self, motion: Motion | None, time_step: float | None, spectrum: Spectrum | None) -> None:
        if motion is None:
            raise InputError(
                'the case has no earthquake; add a [motion] table with horizontal = "el-centro-180"'
            )
        self._motion, self._time_step, self._spectrum = motion, time_step, spectrum
        self._warnings: list[str] = []
        self._generator = _generator(motion, spectrum, self._warnings)
        self._read = {
            direction: _read(source, direction, self._warnings)
            for direction in DIRECTIONS
            if (source := getattr(motion, direction)) is not None and not is_synthetic(source)
        }

    @classmethod
    def of(cls, case: Case) -> "Earthquake":
        return cls(case.motion, case.dynamics.time_step, case.spectrum)

    @property
    def size(self) -> int:
        """The standard normals that a shaking takes: none unless it is synthetic."""
        return self._generator.size if self._generator else 0

    @property
    def nominal_peak(self) -> float | None:
        """The horizontal peak that is asked for, in g: motion.pga, or else that of the spectrum."""
        if self._motion.pga is None and self._spectrum:
            return design_peak(self._spectrum)
        return self._motion.pga

    def shaking(self, normals: Floats | None = None) -> Shaking:
        """Without `normals`, a synthetic motion is that of motion.seed."""
        read, seed = self._read, self._motion.seed or 0
        if self._generator and self._spectrum:
            label = f"synthetic, drawn{f' with seed {seed}' * (normals is None)} from motions whose mean is "
            normals = np.random.default_rng(seed).standard_normal(self.size) if normals is None else normals
            drawn = Record(SYNTHETIC, self._generator.dt, self._generator.motions(normals))
            read = {"horizontal": (drawn, label + describe(self._spectrum)), **read}
        return _processed(read, self._motion, self._time_step, self._spectrum, list(self._warnings))


def build_shaking(
    motion: Motion | None, time_step: float | None = None, spectrum: Spectrum | None = None
) -> Shaking:
    """Read and process the records, at `time_step` or else at the finer of their steps."""
    return Earthquake(motion, time_step, spectrum).shaking()


def shaking_of(case: Case) -> Shaking:
    return Earthquake.of(case).shaking()


def _generator(motion: Motion, spectrum: Spectrum | None, warnings: list[str]) -> Generator | None:
    drawn = is_synthetic(motion.horizontal)
    if spectrum is None and (drawn or motion.match_periods):
        key = 'horizontal = "synthetic"' if drawn else "match_periods"
        raise InputError(
            f"motion.{key} needs a case with a [spectrum] table, such as "
            'code = "eurocode-8", type = 1, ground = "B", ag = 0.25'
        )
    if spectrum and (drawn or motion.match_periods):
        warnings += coverage_doubts(spectrum, motion.match_periods or USUAL_PERIODS)
    if not (drawn and spectrum):
        warnings += [
            f'motion.{key} has no effect on a recorded motion; it goes with horizontal = "synthetic".'
            for key in ("seed", "strong_phase")
            if getattr(motion, key) is not None
        ]
        return None
    generator = generator_for(spectrum, motion.strong_phase or STRONG_PHASE)
    warnings += generator.doubts
    return generator


def _processed(
    read: dict[str, tuple[Record, str]],
    motion: Motion,
    time_step: float | None,
    spectrum: Spectrum | None,
    warnings: list[str],
) -> Shaking:
    """`read` has each direction's record and its label."""
    records = {
        direction: _prepared(whole, motion, direction, warnings) for direction, (whole, _) in read.items()
    }
    factors = _scale_factors(records, motion, spectrum, warnings)
    dt = time_step or min(record.dt for record in records.values())
    count = _count(motion, list(records.values()), dt)
    ready = {
        direction: _at_step(processing.scaled(record, factors[direction]), dt, direction, warnings)
        for direction, record in records.items()
    }
    delay = 0
    if motion.align_peaks and len(records) == 2:
        # The unscaled peaks, so that a record scaled to zero aligns as any other.
        horizontal, vertical = (np.abs(each.acceleration).argmax() * each.dt for each in records.values())
        delay = round(horizontal / dt) - round(vertical / dt)
    histories: dict[str, Floats] = {direction: np.zeros(count) for direction in DIRECTIONS}
    description = []
    for direction, record in ready.items():
        if motion.directions in ("both", direction):
            histories[direction] = _placed(record.acceleration, delay * (direction == "vertical"), count)
            applied = np.abs(histories[direction]).max()
            description.append(
                f"The {direction} record is {read[direction][1]}, multiplied by {factors[direction]:.4g}; "
                f"it peaks at {applied:.4g} g."
            )
            if direction == next(iter(ready)) and applied < 0.95 * record.pga:
                warnings.append(
                    f"motion.duration ends before the {direction} peak of {record.pga:.3g} g at "
                    f"{np.abs(record.acceleration).argmax() * dt:.1f} s, so only {applied:.3g} g is applied. "
                    "Lengthen it, or choose the strong part with motion.trim."
                )
    if motion.directions in DIRECTIONS and motion.directions not in records:
        raise InputError(
            f"motion.directions = {motion.directions!r}, but motion.{motion.directions} is not given"
        )
    description += _describe(motion, list(records.values()), dt, delay, count)
    left_out = _left_out(next(iter(read.values()))[0], motion, (count - 1) * dt)
    return Shaking(
        dt, histories["horizontal"], histories["vertical"], tuple(description), tuple(warnings), left_out
    )


def _left_out(record: Record, motion: Motion, duration: float) -> float:
    size = np.abs(record.acceleration)
    intensity = integrate(np.maximum(size - STRONG * size.max(), 0), record.dt)
    start, end = motion.trim or (0.0, record.duration)
    ends = np.interp([start, min(end, start + duration)], record.dt * np.arange(len(intensity)), intensity)
    return float(1 - np.ptp(ends) / intensity[-1]) if intensity[-1] else 0.0


def cut_record_warnings(shaking: Shaking) -> list[str]:
    """For an analysis whose answer is a displacement, which grows for as long as the shaking is strong."""
    if shaking.left_out <= MUCH_LEFT_OUT:
        return []
    return [
        f"{CUT_SHORT} {shaking.left_out:.0%} of the record's strong shaking, so "
        "the displacement may be far too small. Remove them, to shake with the whole record."
    ]


def _read(source: str | RecordSource, direction: str, warnings: list[str]) -> tuple[Record, str]:
    source = RecordSource(file=source) if isinstance(source, str) else source
    try:
        file = read_records(source.file, source.units, source.dt, source.layout)
        record = file.select(source.component, direction)
    except InputError as error:
        raise InputError(f"motion.{direction}: {error}") from None
    warnings += [warning for warning in file.warnings if warning not in warnings]
    if direction == "horizontal" and record.is_vertical:
        warnings.append(f"motion.horizontal is the component {record.name!r}, which looks vertical.")
    if direction == "vertical" and looks_horizontal(record.name):
        warnings.append(f"motion.vertical is the component {record.name!r}, which looks horizontal.")
    return record, file.label(record)


def _prepared(record: Record, motion: Motion, direction: str, warnings: list[str]) -> Record:
    if motion.trim is not None:
        record = processing.trimmed(record, *motion.trim)
    record = processing.without_baseline(record, motion.baseline)
    if motion.low_pass is not None:
        record = processing.low_passed(record, motion.low_pass)
    downward = direction == "vertical" and record.name.lower() in ("dwn", "down", "dn")
    if downward and motion.vertical_polarity == "normal":
        warnings.append(
            f"motion.vertical is the component {record.name!r}, but positive is taken as upward; "
            'set motion.vertical_polarity = "reversed" to apply it as it was recorded.'
        )
    if warning := drift_warning(record):
        warnings.append(f"motion.{direction}: {warning}")
    return record


def drift_warning(record: Record) -> str | None:
    """An offset in the accelerations shows as a ground velocity that grows to the end."""
    speed = np.abs(velocity(record.acceleration, record.dt))
    if record.duration < 10 or speed[-1] <= max(0.5 * speed.max(), 0.05):
        return None
    return (
        f"the ground still moves at {speed[-1]:.2f} m/s when the record {record.name!r} ends; "
        'if that is an instrument\'s offset, set motion.baseline = "linear".'
    )


def _scale_factors(
    records: dict[str, Record], motion: Motion, spectrum: Spectrum | None, warnings: list[str]
) -> dict[str, float]:
    horizontal = vertical = 1.0
    peak = motion.pga
    if "horizontal" in records:
        if peak is not None:
            horizontal = vertical = processing.scale_to(records["horizontal"], peak)
        elif spectrum and motion.match_periods:
            horizontal = vertical = matching_factor(
                spectrum, records["horizontal"], motion.match_periods, warnings
            )
        peak = horizontal * records["horizontal"].pga
    elif (peak is None) != (motion.vertical_ratio is None):
        raise InputError(
            "with no horizontal record, the vertical peak is motion.pga times motion.vertical_ratio; "
            "give both, or neither to use the record as it is"
        )
    if "vertical" not in records:
        if motion.vertical_ratio or motion.align_peaks:
            warnings.append("motion.vertical is not given, so vertical_ratio and align_peaks have no effect.")
    elif peak is not None and motion.vertical_ratio is not None:
        vertical = processing.scale_to(records["vertical"], peak * motion.vertical_ratio)
    if peak is not None and motion.pga is not None and peak > 2.5:
        warnings.append(f"motion.pga = {peak:g} is unusual; check that its units are g.")
    return {
        "horizontal": -horizontal if motion.polarity == "reversed" else horizontal,
        "vertical": -vertical if motion.vertical_polarity == "reversed" else vertical,
    }


def _count(motion: Motion, records: list[Record], dt: float) -> int:
    duration = motion.duration or records[0].duration
    # Whole records are resampled before the cut, which bounds them too.
    steps = max(duration, *(record.duration / 10 for record in records)) / dt
    if steps > MAX_TIME_STEPS:
        raise InputError(
            f"a step of {dt:g} s makes about {steps:,.0f} time steps, past the limit of {MAX_TIME_STEPS:,}; "
            "raise dynamics.time_step, or shorten the record with motion.trim or motion.duration"
        )
    if (count := processing.sample_count(duration, dt)) < 2:
        raise InputError(
            f"the motion lasts {duration:g} s, less than one step of {dt:g} s; "
            "raise motion.duration or lower dynamics.time_step"
        )
    return count


def _at_step(record: Record, dt: float, direction: str, warnings: list[str]) -> Record:
    result = processing.resampled(record, dt)
    if result.pga < 0.95 * record.pga:
        warnings.append(
            f"A time step of {dt:g} s lowers the {direction} peak from {record.pga:.3g} g to "
            f"{result.pga:.3g} g; the record's own step is {record.dt:g} s."
        )
    return result


def _placed(values: Floats, delay: int, count: int) -> Floats:
    """`count` samples of the values, `delay` samples later, with zeros where there are none."""
    moved = np.concatenate([np.zeros(max(delay, 0)), values[max(-delay, 0) :]])[:count]
    return np.pad(moved, (0, count - len(moved)))


def _describe(motion: Motion, records: list[Record], dt: float, delay: int, count: int) -> list[str]:
    steps = []
    if motion.trim is not None:
        steps.append(f"trimmed to {motion.trim[0]:g}–{motion.trim[1]:g} s")
    if motion.baseline != "none":
        steps.append(f"baseline-corrected ({motion.baseline})")
    if motion.low_pass is not None:
        steps.append(f"low-pass filtered at {motion.low_pass:g} Hz")
    sentences = [f"Before scaling, the records are {', '.join(steps)}."] if steps else []
    if motion.directions == "none":
        sentences.append("Neither record is applied.")
    if delay and motion.directions in ("both", "vertical"):
        when = "later" if delay > 0 else "earlier"
        sentences.append(f"The vertical record is moved {abs(delay) * dt:.4g} s {when} to align the peaks.")
    if others := sorted({record.dt for record in records if abs(record.dt / dt - 1) > 1e-9}):
        sentences.append(f"Samples {' and '.join(f'{step:g}' for step in others)} s apart are resampled.")
    quiet = (count - 1) * dt - records[0].duration
    tail = f", the last {quiet:.4g} s after the record has ended" if quiet > dt else ""
    return [*sentences, f"The motion lasts {(count - 1) * dt:.6g} s in steps of {dt:g} s{tail}."]
