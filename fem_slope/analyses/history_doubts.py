"""What an engineer should be told about a time history."""

from collections.abc import Iterator, Mapping

import numpy as np

from fem_slope.analyses.cross_check import CrossCheck
from fem_slope.analyses.response import Response
from fem_slope.case.model import Case
from fem_slope.case.section import Section, Triangulation

DISAGREEMENT = 0.1  # between the static Fs of the finite elements and of limit equilibrium, before a warning


def static_doubts(case: Case, fs: float, check: CrossCheck, clipped: float) -> Iterator[str]:
    references = [each for each in (check.spencer, check.bishop) if each is not None]
    if references and abs(fs - references[0]) > DISAGREEMENT * references[0]:
        yield (
            f"The static Fs from finite-element stresses, {fs:.3f}, is far from limit equilibrium's "
            f"{references[0]:.3f}. Compare the surfaces, refine the mesh, and run ssrm before relying "
            "on Fs(t)."
        )
    if references and min(references) < 1:
        yield (
            f"By limit equilibrium the slope does not stand (Fs {min(references):.3f}); "
            "it is at best at its limit."
        )
    if case.pseudo_static.kh or case.pseudo_static.kv:
        yield "pseudo_static plays no part in a time history, nor in its limit-equilibrium check."
    if clipped > 0.05:
        yield (
            f"{clipped:.0%} of the strength samples were clipped to a physical range; "
            "consider lognormal variables."
        )


def response_doubts(case: Case, mesh: Triangulation, responses: Mapping[str, Response]) -> Iterator[str]:
    section = case.section
    or_release = ', or set dynamics.sides = "free-field"' if case.dynamics.sides == "roller" else ""
    height = section.relief or float(np.ptp(section.outline[:, 1]))
    for name, response in responses.items():
        if response.energy.imbalance > 0.01:
            yield (
                f"The energy balance of the {name} response does not close: it is out by "
                f"{response.energy.imbalance:.1%}. Use a smaller dynamics.time_step."
            )
        if name == "mohr-coulomb" and response.fs_min < 0.95:
            yield (
                f"Mohr-Coulomb stresses cannot give an Fs below 1, so the {response.fs_min:.3f} found is an "
                "error of interpolation. Refine the mesh, or raise surface.min_depth."
            )
        if response.largest_displacement > 0.1 * height:
            yield (
                f"The {name} response moves {response.largest_displacement:.2g} m, too far for a "
                "small-strain model. Read that as failure, not as a distance."
            )
        if section.relief and _slides_at_a_side(section, mesh, response):
            yield (
                f"The yielding of the {name} response reaches a side of the section, so the boundary shapes "
                f"the permanent displacement. Draw more ground on that side{or_release}."
            )


def _slides_at_a_side(section: Section, mesh: Triangulation, response: Response) -> bool:
    moved = np.hypot(*response.frames.displacement[-1].T)
    for x in section.ground[[0, -1], 0]:
        on_side = np.abs(mesh.points[:, 0] - x) <= section.tolerance
        # Without plastic strain, the movement is only vibration that the record left behind.
        strain = response.frames.plastic_strain[-1][on_side[mesh.triangles].sum(axis=1) == 2]
        if strain.max(initial=0) > 0.005 and moved[on_side].max() > 0.5 * moved.max():
            return True
    return False
