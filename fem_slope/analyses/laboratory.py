"""Ordinary and fuzzy statistics of laboratory results, and the material that they describe."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import product
from os import PathLike
from typing import Any, ClassVar

import numpy as np

from fem_slope.case.laboratory import fuzzy_statistics
from fem_slope.case.readers.laboratory_file import Column, read_tests
from fem_slope.case.readers.laboratory_headings import stress_basis
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.frozen import Frozen
from fem_slope.support.provenance import stamped
from fem_slope.support.result import Result

LEAST_TESTS = 3
MAY_BE_RANDOM = ("cohesion", "friction_angle", "friction_coefficient", "unit_weight", "ru")
_STRESS = {"": 1.0, "kpa": 1.0, "kn/m2": 1.0, "pa": 1e-3, "mpa": 1e3, "mn/m2": 1e3, "gpa": 1e6}
_ANGLE = dict.fromkeys(["", "°", "度", "deg", "degree", "degrees"], 1.0) | {"rad": 180 / math.pi}
# For each key, the factor from the unit of a heading to that of a case.
_FACTORS = {
    "cohesion": _STRESS,
    "youngs_modulus": _STRESS,
    "friction_angle": _ANGLE,
    "unit_weight": {"": 1.0, "kn/m3": 1.0},
}


@dataclass(frozen=True, eq=False)
class ColumnStatistics(Frozen):
    """In the column's own units. The deviations divide by n - 1."""

    values: Floats
    mean: float
    std: float
    fuzzy_mean: float
    fuzzy_std: float

    @property
    def cov(self) -> float | None:
        return self.std / abs(self.mean) if self.mean else None

    @property
    def fuzzy_cov(self) -> float | None:
        return self.fuzzy_std / abs(self.fuzzy_mean) if self.fuzzy_mean else None

    def summary(self) -> dict[str, Any]:
        names = ("mean", "std", "cov", "fuzzy_mean", "fuzzy_std", "fuzzy_cov")
        return {"count": len(self.values)} | {name: getattr(self, name) for name in names}


@dataclass(frozen=True, eq=False)
class LaboratoryStatistics(Result):
    kind: ClassVar[str] = "laboratory"
    source: str
    columns: Mapping[str, ColumnStatistics]
    correlations: Mapping[str, Mapping[str, float | None]]
    """Pearson's coefficient over the rows that have both values; None if it is undefined."""
    materials_block: str
    """TOML to paste into a case, with the fuzzy values."""
    warnings: tuple[str, ...] = ()
    lines: tuple[int, ...] = ()
    """Those of the file, or the rows of the sheet, that are the tests."""
    used: Mapping[str, str] = field(default_factory=dict)
    """The column that gives each key of the materials block."""
    sheet: str | None = None

    def summary(self) -> dict[str, Any]:
        return {
            "columns": {name: column.summary() for name, column in self.columns.items()},
            "correlations": self.correlations,
            "materials_block": self.materials_block,
            "used": dict(self.used),
            "sheet": self.sheet,
        }


@stamped
def laboratory_statistics(
    file: str | PathLike[str], material: str | None = None, sheet: str | None = None
) -> LaboratoryStatistics:
    """Statistics of each column of numbers in a CSV file, or in a sheet of an Excel workbook.

    `material` names the materials block, and picks its rows if the table names materials.
    """
    columns, lines, sheet, warnings = read_tests(file, material, sheet)
    sparse = [each.name for each in columns if not each.key and np.isfinite(each.values).sum() < LEAST_TESTS]
    if 0 < len(sparse) < len(columns):
        warnings += [f"The column {name!r} has fewer than three tests and is left out." for name in sparse]
        columns = [column for column in columns if column.name not in sparse]
    statistics = {column.name: _statistics(column, str(file)) for column in columns}
    correlations = {
        first.name: {second.name: _correlation(first, second) for second in columns if second is not first}
        for first in columns
    }
    used = _chosen_columns(columns, warnings)
    block = _materials_block(material or "soil", used, statistics)
    keys = {str(column.key): column.name for column in used.values()}
    return LaboratoryStatistics(
        str(file), statistics, correlations, block, tuple(warnings), tuple(lines), keys, sheet
    )


def _statistics(column: Column, source: str) -> ColumnStatistics:
    values = column.values[~np.isnan(column.values)]
    if len(values) < LEAST_TESTS:
        raise InputError(
            f"{source}: the column {column.name!r} has {len(values)} of the three or more tests that a "
            "deviation needs; add tests, or remove the column"
        )
    return ColumnStatistics(
        values, float(values.mean()), float(values.std(ddof=1)), *fuzzy_statistics(values)
    )


def _correlation(first: Column, second: Column) -> float | None:
    pairs = np.array([first.values, second.values])
    pairs = pairs[:, ~np.isnan(pairs).any(axis=0)]
    if pairs.shape[1] < LEAST_TESTS or np.ptp(pairs, axis=1).min() < 1e-100:
        return None
    return float(np.corrcoef(pairs)[0, 1])


def _factor(column: Column) -> float | None:
    return _FACTORS.get(column.key or "", {"": 1.0, "-": 1.0}).get(re.sub(r"[ ^]", "", column.unit))


def _role(column: Column) -> str:
    return "friction" if str(column.key).startswith("friction") else str(column.key)


def _chosen_columns(columns: list[Column], warnings: list[str]) -> dict[str, Column]:
    """The first column for each role, where the cohesion and the friction must be of one kind of test."""
    known = [column for column in columns if column.key and _factor(column) is not None]
    cohesions, frictions = (
        [each for each in known if _role(each) == role] for role in ("cohesion", "friction")
    )
    pairs = [pair for pair in product(cohesions, frictions) if _go_together(*pair)]
    matched = [pair for pair in pairs if stress_basis(pair[0].name) == stress_basis(pair[1].name)]
    strength = list((matched or pairs)[0]) if pairs else frictions[:1] or cohesions[:1]
    used: dict[str, Column] = {}
    for column in columns:
        if column.key is None:
            continue
        role = _role(column)
        rival = used.get(role) or next((each for each in strength if _role(each) == role), None)
        if _factor(column) is None:
            reason = f"the unit {column.unit} is not known"
        elif rival is not None and rival is not column:
            reason = f"{rival.name!r} is used"
        elif role == "cohesion" and rival is None:
            reason = (
                f"it and {strength[0].name!r} are not of one kind of test. An undrained strength goes with "
                "friction_angle = 0, and an effective friction angle with the effective cohesion"
            )
        else:
            used[role] = column
            if np.nanmin(column.values) < 0:
                warnings.append(
                    f"The column {column.name!r} has a negative value, which {column.key} cannot be."
                )
            continue
        warnings.append(f"The column {column.name!r} is left out of the materials block: {reason}.")
    return used


def _go_together(cohesion: Column, friction: Column) -> bool:
    bases = stress_basis(cohesion.name), stress_basis(friction.name)
    if bases == ("undrained", ""):  # an undrained test leaves a few degrees at most
        return bool(np.nanmean(friction.values) < (10 if friction.key == "friction_angle" else 0.18))
    return set(bases) != {"undrained", "effective"}


def _materials_block(name: str, used: dict[str, Column], statistics: dict[str, ColumnStatistics]) -> str:
    bare = re.fullmatch(r"[A-Za-z0-9_-]+", name)
    lines = [f"[materials.{name if bare else json.dumps(name, ensure_ascii=False)}]"]
    for column in used.values():
        factor, found = _factor(column) or 1.0, statistics[column.name]
        mean, std = factor * found.fuzzy_mean, factor * found.fuzzy_std
        random = column.key in MAY_BE_RANDOM and std > 1e-9 * mean
        lines.append(
            f"{column.key} = " + (f"{{ mean = {mean:.6g}, std = {std:.5g} }}" if random else f"{mean:.6g}")
        )
    if {"cohesion", "friction"} <= used.keys():
        correlation = _correlation(used["cohesion"], used["friction"])
        lines += [] if correlation is None else [f"correlation = {correlation:.3f}"]
    needed = {"unit_weight": "unit_weight", "cohesion": "cohesion", "friction": "friction_angle"}
    lines += [f"# {key} = ...  (no column gives it)" for role, key in needed.items() if role not in used]
    return "\n".join(lines) + "\n"
