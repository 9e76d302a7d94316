"""Turn a drawing or a mesh into [[regions]] that can be edited."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from fem_slope.case.editing.geometry import LINES, chains, is_point
from fem_slope.case.editing.tables import Tables, matching, put
from fem_slope.case.loading import case_in
from fem_slope.case.messages import explain
from fem_slope.case.readers.drawing import read_drawing
from fem_slope.case.readers.dxf import read_entities
from fem_slope.case.section import Section
from fem_slope.case.settings import Drawing
from fem_slope.case.values import paths_relative_to
from fem_slope.support.errors import InputError

DECIMALS = 6


def layers_of(file: Path) -> list[dict[str, Any]]:
    """Those with visible lines, and whether each has a closed outline."""
    shown = [each for each in read_entities(str(file), [])[0] if each.paths and each.hidden_by is None]
    shown = [each for each in shown if not each.is_annotation]
    closed = {each.layer for each in shown if any(path.is_closed for path in each.paths)}
    counts = Counter(each.layer for each in shown)
    if not counts:
        raise InputError(
            f"{file.name} has no visible lines; show the layers of the section, and export it again"
        )
    return [{"name": name, "entities": count, "closed": name in closed} for name, count in counts.items()]


def import_drawing(
    tables: Tables, folder: Path, file: str, soil: list[str], water: str | None, units: str | None
) -> tuple[str, ...]:
    """In place of the section, and of the monitors that it does not hold. A layer that is no material yet
    becomes one with no properties. Returns the warnings."""
    known = {str(path[1]).casefold(): str(path[1]) for path, _ in matching(tables, "materials", "*")}
    names = [known.get(layer.casefold(), layer) for layer in soil]
    try:
        with paths_relative_to(folder):
            drawing = Drawing.model_validate({"file": file, "water": water, "units": units})
    except ValidationError as error:
        raise InputError(explain(error, Drawing)) from None
    others = [each["name"] for each in layers_of(Path(drawing.file)) if each["name"] not in (*soil, water)]
    section = read_drawing(drawing.model_copy(update={"ignore": tuple(others)}), names, None)
    for number in section.materials:
        if names[number] not in known.values():
            put(tables, ("materials", names[number]), {})
    outside = [
        path for path, at in matching(tables, "monitors", "*") if is_point(at) and not section.holds(at)
    ]
    for path in outside:
        put(tables, path, None)
    notes = [f"The monitor {path[1]} lay outside the section, and is removed." for path in outside]
    lines = [
        ".".join(map(str, path)) for path, _ in chains(tables, *LINES) if not (water and path[0] == "water")
    ]
    if kept := lines + [key for key in ("loads", "line_loads", "reinforcement") if tables.get(key)]:
        notes.append(
            f"These stay where they were, so check that they fit the new section: {', '.join(kept)}."
        )
    _as_regions(tables, section, names)
    return *section.warnings, *notes


def make_editable(tables: Tables, folder: Path) -> tuple[str, ...]:
    """The case's own drawing or mesh, with the water and loads that are drawn."""
    case = case_in(folder, tables)
    for load in case.all_loads[len(case.loads) :]:
        put(tables, ("loads", len(tables.get("loads", ()))), load.model_dump(mode="json"))
    _as_regions(tables, case.section, list(case.materials))
    return case.section.warnings


def _as_regions(tables: Tables, section: Section, names: list[str]) -> None:
    put(tables, ("drawing",), None)
    put(tables, ("mesh", "file"), None)
    tables["regions"] = [
        {"material": names[material], "polygon": np.round(ring, DECIMALS).tolist()}
        for material, ring in section.regions
    ]
    if section.drawn and section.drawn.water is not None:
        put(tables, ("water", "table"), np.round(section.drawn.water, DECIMALS).tolist())
