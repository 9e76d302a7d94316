"""What a search left out, to be said beside its answer; and whether something weaker lies there."""

import math

from fem_slope.case.model import Case
from fem_slope.ground.properties import is_uniform, mean_properties
from fem_slope.lem import layout
from fem_slope.lem.mechanism import Shape
from fem_slope.lem.search.faces import CIRCULAR, GENERAL, Search
from fem_slope.slip.surface import case_limits, follows_base, without_limits

HIDDEN = 0.97  # a limit draws a warning if Fs beyond it is below this share of the answer
TRUE_CIRCLES = 1.05
MISSED = 0.9  # in uniform soil too, general surfaces undercut circles by a few per cent
LOADED = 0.2  # the share of the vertical force on a mass that loads give
ONLY_CIRCLES = (
    "surface.follow_base = false limits only circles, and a polyline may still run along the base. "
    "Search circles, or remove the key."
)


def search_limits(search: Search) -> tuple[str, ...]:
    """Phrases, each of which completes "The search covered …"."""
    shapes = "circles only" if search.kind == CIRCULAR else "circles and surfaces of any shape"
    limits = [shapes, *set_limits(search)]
    if (bowl := _lowest_bowl(search)) is not None:
        limits.append(
            "but no bowls or notches, whose mass would pass a bend without shearing "
            f"(they give {bowl[0]:.3f})"
        )
    return tuple(limits)


def set_limits(search: Search) -> list[str]:
    """Those that the case sets, with what lies beyond them if that is weaker."""
    weaker = _weaker_beyond(search)
    return case_limits(search.faces[0].face.case) + [f"beyond which {weaker}"] * bool(weaker)


def limit_doubts(search: Search) -> list[str]:
    minima = search.minima()
    if not minima:
        return []
    fs, shape = minima[0]
    case = shape.face.case
    notes = beyond_the_limits(search) + _on_the_base(shape, fs)
    if search.kind == CIRCULAR and case.surface.follow_base:
        notes += _missed_by_circles(case)
    notes += [ONLY_CIRCLES] * (search.kind == GENERAL and not case.surface.follow_base)
    if (bowl := _lowest_bowl(search)) is not None:
        slices = bowl[1].solve(mean_properties(case))[1]
        loads = slices["down"].sum() if case.all_loads else 0.0
        if loads > LOADED * (loads + slices["weight"].sum()) and bowl[0] < HIDDEN * fs:
            notes.append(
                "Under a load, circles can give too high an Fs, and a notch gives too low a one: "
                f"the truth lies between {bowl[0]:.3f} and {fs:.3f}. The ssrm command settles it."
            )
    return notes


def _lowest_bowl(search: Search) -> tuple[float, Shape] | None:
    least = min((found.fs for found in search.minima()), default=math.inf)
    bowls = [
        (each.bowl.fs, Shape(each.face, each.bowl.trial[:, :2]))
        for each in search.faces
        if each.bowl is not None and each.bowl.fs < least
    ]
    return min(bowls, key=lambda bowl: bowl[0], default=None)


def _weaker_beyond(search: Search) -> str | None:
    least = min((found.fs for found in search.minima()), default=math.inf)
    if search.unlimited is None or search.unlimited.fs >= HIDDEN * least:
        return None
    fs, shape = search.unlimited
    return f"a surface that slides {shape.face.slides_toward} has Fs = {fs:.3f}"


def beyond_the_limits(search: Search) -> list[str]:
    """A face or a shape is chosen on purpose, but a least depth can hide a slide that nobody foresaw."""
    keys = without_limits(search.faces[0].face.case)[1]
    if "surface.min_depth" not in keys or (weaker := _weaker_beyond(search)) is None:
        return []
    return [
        f"This is not the least Fs of the section: beyond the limits set by {' and '.join(keys)}, {weaker}. "
        "Remove them to find it."
    ]


def _on_the_base(shape: Shape, fs: float) -> list[str]:
    case = shape.face.case
    if not follows_base(shape.mechanism(mean_properties(case)).surface, case):
        return []
    method = shape.face.problem.settings.method
    found = Search.run(case.updated({"surface.follow_base": False}), method).minima()
    if not found or found[0].fs < TRUE_CIRCLES * fs:
        return []
    return [
        f"The critical circle follows the base of the section, at the strength of the soil above it. True "
        f"circles give Fs = {found[0].fs:.3f}: set surface.follow_base = false for those. If the base is not "
        "firm ground, deepen the section."
    ]


def _missed_by_circles(case: Case) -> list[str]:
    """In uneven ground, try a quick search of general surfaces, by Janbu's method since it always solves."""
    if is_uniform(case):
        return []
    found = Search.run(case, layout.JANBU, GENERAL, thorough=False).faces
    circle = min((face.circles[0].fs for face in found if face.circles), default=0.0)
    polyline = min((face.polylines[0].fs for face in found if face.polylines), default=math.inf)
    if polyline >= MISSED * circle:
        return []
    return [
        f"Circles miss a weaker surface, such as one along a seam: by Janbu's method it has Fs "
        f"{polyline:.3f} against {circle:.3f}. The default method and search find it, as does "
        "--search general."
    ]
