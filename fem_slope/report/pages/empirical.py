"""The part of a report on empirical displacements."""

from fem_slope.analyses.empirical import Empirical
from fem_slope.lem.empirical import MODELS
from fem_slope.report.content import Chapter, Table, number


def empirical_findings(found: Empirical | None) -> list[str]:
    if found is None or found.range[1] < 0.0005:
        return []
    low, high = found.range
    caveat = "" if found.within_data else " Each of them is outside its data here, so that is only a guide."
    return [f"For this ky and motion, the medians of empirical models are {low:.3f} to {high:.3f} m.{caveat}"]


def empirical_chapters(found: Empirical | None) -> list[Chapter]:
    if found is None:
        return []
    rows = [
        [
            MODELS[each.model].title,
            "rigid" if MODELS[each.model].rigid else "flexible",
            number(each.median),
            " to ".join(map(number, each.interval)),
            each.note,
        ]
        for each in found.models
    ]
    given = [f"ky = {found.ky:.3f} g", *[f"a magnitude of {found.magnitude}"] * bool(found.magnitude)]
    given += [f"a period of the sliding mass of {number(found.period, 2)} s"] * (found.period is not None)
    text = (
        "These are regressions on sliding blocks under recorded crustal earthquakes. They differ by a "
        "factor of three or more, and know nothing of pore pressure or of strength that is lost. The range "
        "that is quoted leaves out any model that is outside its data, unless all are."
    )
    if found.magnitude is None:
        text += " Four more models need motion.magnitude, among them the two for a flexible mass."
    elif found.period is None:
        text += (
            " The mass's period is not known, so it is taken as rigid; that may be far too low for a deep "
            "slide."
        )
    header = ["Model", "Mass", "Median (m)", "16 to 84 % (m)", "Outside its data"]
    return [Chapter("Empirical displacements", [Table(header, rows, f"With {', '.join(given)}"), text])]
