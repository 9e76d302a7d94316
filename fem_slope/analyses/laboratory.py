"""Ordinary and fuzzy statistics of laboratory results, and the material that they describe."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any, ClassVar

import numpy as np

from fem_slope.analyses.result import Result
from fem_slope.case.laboratory import fuzzy_statistics
from fem_slope.case.laboratory_file import Column, read_tests
from fem_slope.case.materials import PROPERTIES
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.frozen import Frozen

LEAST_TESTS = 3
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

    def summary(self) -> dict[str, Any]:
        return {
            "columns": {name: column.summary() for name, column in self.columns.items()},
            "correlations": self.correlations,
            "materials_block": self.materials_block,
        }


def laboratory_statistics(file: str | PathLike[str], material: str | None = None) -> LaboratoryStatistics:
    """Statistics of each column of numbers in a CSV file.

    `material` names the materials block, and picks its rows if the table has a column of materials.
    """
    columns, warnings = read_tests(file, material)
    statistics = {column.name: _statistics(column, str(file)) for column in columns}
    correlations = {
        first.name: {second.name: _correlation(first, second) for second in columns if second is not first}
        for first in columns
    }
    block = _materials_block(material or "soil", columns, statistics, warnings)
    return LaboratoryStatistics(str(file), statistics, correlations, block, tuple(warnings))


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


def _materials_block(
    name: str, columns: list[Column], statistics: dict[str, ColumnStatistics], warnings: list[str]
) -> str:
    bare = re.fullmatch(r"[A-Za-z0-9_-]+", name)
    lines = [f"[materials.{name if bare else json.dumps(name, ensure_ascii=False)}]"]
    used: dict[str, Column] = {}
    for column in columns:
        if column.key is None:
            continue
        role = "friction" if column.key.startswith("friction") else column.key
        factor = _FACTORS.get(column.key, {"": 1.0, "-": 1.0}).get(column.unit.replace("^", ""))
        if role in used or factor is None:
            reason = (
                f"{used[role].name!r} is used" if role in used else f"the unit {column.unit} is not known"
            )
            warnings.append(f"The column {column.name!r} is left out of the materials block: {reason}.")
            continue
        if np.nanmin(column.values) < 0:
            warnings.append(f"The column {column.name!r} has a negative value, which {column.key} cannot be.")
        used[role] = column
        mean, std = factor * statistics[column.name].fuzzy_mean, factor * statistics[column.name].fuzzy_std
        random = column.key in PROPERTIES and std > 1e-9 * mean
        lines.append(
            f"{column.key} = " + (f"{{ mean = {mean:.6g}, std = {std:.5g} }}" if random else f"{mean:.6g}")
        )
    if {"cohesion", "friction"} <= used.keys():
        correlation = _correlation(used["cohesion"], used["friction"])
        lines += [] if correlation is None else [f"correlation = {correlation:.3f}"]
    needed = {"unit_weight": "unit_weight", "cohesion": "cohesion", "friction": "friction_angle"}
    lines += [
        f"# {key} = ...  (no column has this heading)" for role, key in needed.items() if role not in used
    ]
    return "\n".join(lines) + "\n"
