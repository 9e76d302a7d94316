"""Site studies: cases whose soil is described by velocities or curves."""

from fem_slope.case.model import Case
from fem_slope.case.section import present

AS_COLUMN = (
    "Rollers would hold level ground still at its sides, so it is shaken with free-field sides. "
    'Set dynamics.sides = "free-field" to say so.'
)


def is_site_study(case: Case) -> bool:
    return case.dynamics.softens or any(
        each.shear_wave_velocity or each.curves or each.stiffness_exponent
        for each in present(case.materials, case.section).values()
    )


def is_column(case: Case) -> bool:
    """Whether it is a site study of level ground, which nothing drives and no surface is asked of."""
    surface, section = case.surface, case.section
    asked = surface.circle or surface.polyline or surface.entry or surface.exit
    return (
        section.relief <= section.tolerance
        and not (asked or case.is_loaded or case.is_reinforced)
        and is_site_study(case)
    )


def with_column_sides(case: Case) -> tuple[Case, list[str]]:
    """The case that is shaken, and a warning if its sides had to change."""
    section = case.section
    has_sides = (section.ground[[0, -1], 1] - section.base[[0, -1], 1]).max() > section.tolerance
    if case.dynamics.sides == "roller" and has_sides and is_column(case):
        return case.updated({"dynamics.sides": "free-field"}), [AS_COLUMN]
    return case, []


def with_a_monitor(case: Case) -> Case:
    """With one on the crest, or in the middle of a column's surface, if it has none."""
    if case.monitors:
        return case
    ground = case.section.ground
    if is_column(case):
        return case.updated({"monitors.surface": ground[[0, -1]].mean(axis=0).tolist()})
    highest = ground[ground[:, 1] >= ground[:, 1].max() - case.section.tolerance]
    crest = highest[abs(highest[:, 0] - ground[ground[:, 1].argmin(), 0]).argmin()]
    return case.updated({"monitors.crest": crest.tolist()})
