"""The CSV tables of re-solved samples."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fem_slope.report.figures import exceedance as figures
from fem_slope.report.files.formats import csv_text
from fem_slope.report.pages.hazard import rate_columns
from fem_slope.studies.samples.exceedance import Exceedance


def exceedance_files(result: Exceedance) -> dict[str, Callable[[], str]]:
    files = {
        "samples.csv": lambda: csv_text(_sample_columns(result)),
        "exceedance.csv": lambda: csv_text(_curve_columns(result)),
    }
    if result.fragilities:
        files["fragility.csv"] = lambda: csv_text(_fragility_columns(result))
    if result.hazard:
        files["hazard.csv"] = lambda: csv_text(rate_columns(result))
    return files


def _stacked(parts: list[dict[str, Any]]) -> dict[str, Any]:
    """Tables one under another; a single value fills its column, and NaN is left blank."""
    columns: dict[str, list[Any]] = {name: [] for part in parts for name in part}
    for part in (dict.fromkeys(columns, np.nan) | part for part in parts):
        for name, values in zip(part, np.broadcast_arrays(*part.values()), strict=True):
            columns[name] += [None if value != value else value for value in values.tolist()]
    return columns


def _sample_columns(result: Exceedance) -> dict[str, Any]:
    parts = []
    for each in result.scenarios:
        states = [~each.stands, np.isinf(each.displacement), np.isnan(each.displacement)]
        finals = {
            f"{name}_{axis}": final[:, column]
            for name, final in each.monitors.items()
            for column, axis in enumerate(("ux", "uy"))
        }
        parts.append(
            {
                "record": each.record,
                "pga": each.pga,
                "sample": np.arange(len(each.stands)),
                **result.strengths,
                **each.drawn,
            }
            | ({"weight": each.levels.weights} if each.levels else {})
            | {"status": np.select(states, ["cannot stand", "flow failure", "fault"], "solved")}
            | {"displacement": np.where(states[1], np.nan, each.displacement), **finals}
            | {"message": [each.messages.get(str(sample), "") for sample in range(len(each.stands))]}
        )
    return _stacked(parts)


def _curve_columns(result: Exceedance) -> dict[str, Any]:
    grid = np.union1d(figures.displacement_grid(result), result.limits)
    return _stacked(
        [
            {"record": each.record, "pga": each.pga, "displacement": grid}
            | dict(zip(("share", "low", "high"), figures.curve(each, grid), strict=True))
            for each in result.scenarios
        ]
    )


def _fragility_columns(result: Exceedance) -> dict[str, Any]:
    return _stacked(
        [
            {"limit": each.limit, "record": each.record or "all", "pga": each.fit.intensity}
            | {name: getattr(each.fit, name) for name in ("probability", "low", "high")}
            for each in result.fragilities
        ]
    )
