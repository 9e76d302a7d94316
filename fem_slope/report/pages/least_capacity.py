"""The report on the least capacity of a slope's members."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fem_slope.analyses.least_capacity import LeastCapacity, sized_key
from fem_slope.case.reinforcement import Member
from fem_slope.case.wording import loading_of
from fem_slope.lem.choices import TITLES
from fem_slope.report.content import Chapter, Picture, Report, Table, coverage, number
from fem_slope.report.figures.section import add_legend, section_height
from fem_slope.report.figures.style import BLUE, GREY, VERMILION
from fem_slope.report.figures.surface import draw_surface
from fem_slope.report.pages.ground import material_table
from fem_slope.report.pages.limit_equilibrium import conditions, describe
from fem_slope.report.pages.members import force_table, label
from fem_slope.report.pages.slice_table import slice_chapter

if TYPE_CHECKING:
    from matplotlib.figure import Figure

METHOD = (
    "Every member's capacity is multiplied by one factor, and the slope is searched anew for each factor "
    "that is tried. Bonds, heads and lengths stay as they are drawn. No factor of safety is put on the "
    "steel."
)
NAMES = {"fs": "Fs", "beta": "β"}


def compose(result: LeastCapacity) -> Report:
    case, caption = result.case, f"{NAMES[result.measure]} at each capacity that was tried."
    chapters = [Chapter("Trials", [METHOD, Picture("trials", caption, partial(_draw_trials, result), 2.8)])]
    if (found := result.mechanism) is not None:
        caption = "The surface that governs with " + (
            "that capacity." if result.reached else "the greatest capacity."
        )
        picture = Picture(
            "surface", caption, partial(draw_surface, case, found.surface), section_height(case)
        )
        chapters.append(Chapter("Surface and forces", [picture, force_table(case, found.members)]))
    inputs = [material_table(case, elements=False), *conditions(case)]
    chapters.append(Chapter("Inputs, with the capacities of the last trial", inputs))
    chapters += slice_chapter(case, found, result.method) if found else []
    return Report(case.title or "Least capacity", list(_findings(result)), _capacities(result), chapters)


def _findings(result: LeastCapacity) -> Iterator[str]:
    name = NAMES[result.measure]
    aim = f"{name} = {result.target:g} {loading_of(result.case)}".rstrip()
    outcome = f"by the {TITLES[result.method]} method {name} is {number(result.value)}"
    if not result.reached:
        yield f"No capacity of these members reaches {aim}: however strong they are, {outcome}."
    elif not result.factor:
        yield f"The slope reaches {aim} without its members: {outcome}."
    else:
        yield f"To reach {aim}, the members need the capacities in the table. With them, {outcome}."
    if result.mechanism:
        yield f"The surface that then governs: {describe(result.mechanism.surface)}."
    yield from coverage(result.limits)


def _unit(member: Member, key: str) -> str:
    return "kN·m" if key == "moment_capacity" else "kN/m" if member.kind == "geogrid" else "kN"


def _capacities(result: LeastCapacity) -> Table | None:
    if not result.factor:
        return None
    rows = []
    for place, member in enumerate(result.case.reinforcement):
        keys = dict.fromkeys([sized_key(member), *["moment_capacity"] * (member.moment_capacity is not None)])
        rows += [
            [label(result.case, place), key, number(member.limit(key), 1), _unit(member, key)] for key in keys
        ]
    return Table(["Member", "Key", "Least mean value", "Unit"], rows)


def _draw_trials(result: LeastCapacity, figure: "Figure") -> None:
    axes, (factor, value), first = figure.subplots(), np.array(result.trials).T, result.case.reinforcement[0]
    last = result.factor if result.reached else factor[-1]
    capacity = factor * (first.limit(sized_key(first)) / last if last else 0.0)
    axes.plot(capacity, value, "o-", color=BLUE, markersize=3, label="trials")
    axes.axhline(result.target, color=GREY, linestyle="--", label="required")
    if result.factor:
        axes.axvline(first.limit(sized_key(first)), color=VERMILION, linestyle=":", label="least capacity")
    axes.set(
        xlabel=f"{sized_key(first)} of {label(result.case, 0)} ({_unit(first, sized_key(first))})",
        ylabel=NAMES[result.measure],
    )
    add_legend(figure)
