"""The contours of a time history."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fem_slope.analyses.time_history.result import TimeHistory
from fem_slope.case.settings import LINEAR
from fem_slope.report.content import Chapter, Picture
from fem_slope.report.figures.contours import at_points, draw_contours
from fem_slope.report.figures.history import plastic_response
from fem_slope.report.figures.section import section_height
from fem_slope.report.pages.ground import water_contours
from fem_slope.support.arrays import Floats

OLD = "This result was stored without its peaks of strain and acceleration. Run it again to have them."


def contour_chapter(result: TimeHistory) -> Chapter:
    return Chapter("Contours", [*_pictures(result), *water_contours(result.case)])


def _pictures(result: TimeHistory) -> Iterator[Picture | str]:
    def picture(name: str, caption: str, values: Floats, label: str, colours: str) -> Picture:
        draw = partial(draw_contours, result.case, result.mesh, values, label, colours)
        return Picture(f"contours-{name}", caption, draw, section_height(result.case) - 0.4)

    name = plastic_response(result)
    response = result.responses[name]
    if not response.flows:
        sizes = np.linalg.norm(response.frames.displacement, axis=2)
        frame = int(sizes.max(axis=1).argmax()) if name in LINEAR else -1
        time = response.time[response.frames.steps[frame]]
        when = "the kept instant at which it is greatest" if name in LINEAR else "the end"
        caption = (
            f"The displacement of the {name} response at {time:.2f} s, "
            f"{when}. The largest is {sizes[frame].max():.3g} m."
        )
        yield picture("displacement", caption, sizes[frame], "Displacement (m)", "Purples")
    if (peaks := response.peaks) is None:
        yield OLD
        return
    caption = f"The greatest shear strain that the shaking adds, in the {name} response."
    yield picture(
        "strain", caption, 100 * at_points(result.mesh, peaks.strain), "Shear strain (%)", "Oranges"
    )
    caption = (
        f"The peak horizontal acceleration of the {name} response. The largest is "
        f"{peaks.acceleration.max():.3g} g."
    )
    caption += " Where soil yields, brief spikes set it, and it depends on the mesh." * (name not in LINEAR)
    yield picture("acceleration", caption, peaks.acceleration, "Peak acceleration (g)", "YlOrRd")
