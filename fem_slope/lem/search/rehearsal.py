"""Compile the kernels of a first search on two cores."""

from functools import partial

from fem_slope.ground.properties import Properties
from fem_slope.lem.face import Face
from fem_slope.lem.layout import Arc
from fem_slope.lem.methods.solving import assess, solve_held
from fem_slope.lem.search.circle_search import build_grid, rough_minima
from fem_slope.lem.search.general_search import field_surfaces, general_minima, thinned
from fem_slope.lem.search.slip_field import build_field
from fem_slope.lem.slicer import cut
from fem_slope.support.compiled import compile_for, is_new, rehearse

FEW_LINES = 6


def get_ready(face: Face, soil: Properties, general: bool) -> None:
    """The methods and the slicing do not call each other, and nor do the searches of the two shapes."""
    problem, arc = face.problem, Arc(0.0, 0.0, 0.0)
    if not is_new(assess, problem, soil, 0, arc):
        return

    def slicing() -> None:
        compile_for(cut, problem, soil, 0, arc, 0.0)
        if general:
            field = build_field(problem, soil, 0.0, float(problem.strips["right"][-1]), FEW_LINES)
            for surface in field_surfaces(problem, soil, field, 1.0, 0.0):
                thinned(surface, FEW_LINES)

    rehearse([slicing, partial(compile_for, solve_held, problem, problem.slices, soil, arc)])
    compile_for(assess, problem, soil, 0, arc)
    if general:
        circles = partial(rough_minima, face, build_grid(problem), soil)
        rehearse([circles, partial(general_minima, face, soil, [], thorough=False)])
