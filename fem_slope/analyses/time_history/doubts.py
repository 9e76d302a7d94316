"""What an engineer should be told about a time history."""

from collections.abc import Iterator, Mapping

import numpy as np

from fem_slope.analyses.time_history.cross_check import CrossCheck, WholeSlope
from fem_slope.analyses.time_history.response import Response
from fem_slope.case.model import Case
from fem_slope.case.section import Section, Triangulation
from fem_slope.case.settings import LINEAR
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.safety.resolution import Resolution
from fem_slope.lem.search.limits import beyond_the_limits
from fem_slope.motion.measures import oscillator_peak
from fem_slope.motion.shaking import Shaking, cut_record_warnings
from fem_slope.reliability.intervals import normal_tail
from fem_slope.support.arrays import Floats

DISAGREEMENT = 0.1  # between the static Fs of the finite elements and of limit equilibrium, before a warning
MISSED, NOTICEABLE = 2.0, 1e-4  # a ratio of probabilities of failure, and the least that shows in an index
ARTEFACT = 0.95
HELD_BACK = 0.3
AT_YIELD, WELL_ABOVE_YIELD = 1.03, 1.15
SLIDES, UNEXPLAINED, CREEPS = 0.03, 0.01, 0.002  # of the height
RINGING = 1.5
SATURATED = (
    "The indices of the {} response have saturated: soil that slides cannot carry more than its strength, so "
    "Fs, Ps and p_so hardly fall however far it moves. Judge the slope by its displacement, and find the "
    "chance of that with a study of re-solved samples."
)


def static_doubts(
    case: Case, fs: float, check: CrossCheck, resolution: Resolution, clipped: float
) -> Iterator[str]:
    references = [each for each in (check.spencer, check.bishop) if each is not None]
    yield from (unresolved := resolution.doubts(fs, check.governing.critical() if check.governing else None))
    if check.governing is not None:
        yield from beyond_the_limits(check.governing)
    # Soil that cracks is expected to be weaker than slices, which hold together.
    cracks = any(material.tensile_strength is not None for material in case.materials.values())
    excess = fs / references[0] - 1 if references and references[0] else 0.0
    if not unresolved and (excess > DISAGREEMENT or (excess < -DISAGREEMENT and not cracks)):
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
    if clipped > 0.05:
        yield (
            f"{clipped:.0%} of the strength samples were clipped to a physical range; "
            "consider lognormal variables."
        )


def missed_mechanism_doubts(found: WholeSlope | None, ps: float) -> Iterator[str]:
    if found is None or found.pf < max(
        MISSED * (1 - ps), MISSED * normal_tail(found.beta_at_mean), NOTICEABLE
    ):
        return
    left, right = found.likeliest.points[[0, -1], 0]
    yield (
        f"Ps(t) and the time indices follow the surface with the least Fs, and miss a mechanism that is "
        f"likelier to fail, from x = {left:z.1f} to {right:z.1f}. At rest the whole slope's reliability is "
        f"{1 - found.pf:.4f} (static.ps_system), not {ps:.4f}. Give that surface under [surface], or "
        "re-solve samples in a study."
    )


def artefact_doubts(fs: Floats) -> Iterator[str]:
    if count := int((fs < ARTEFACT).sum()):
        yield (
            f"Mohr-Coulomb stresses cannot give an Fs below 1, yet at {count:,} instants interpolation gave "
            f"one under {ARTEFACT:g}. There the soil is at its limit, and Fs is taken as 1. Refine the mesh."
        )


def damping_doubts(drag: float, response: str) -> Iterator[str]:
    if drag > HELD_BACK:
        yield (
            f"Rayleigh damping is holding back the slide in the {response} response, as if ky were "
            f"{drag:.0%} higher, so the displacement is too small, perhaps many times. Set "
            'dynamics.damping = "constant".'
        )


def shaking_doubts(
    case: Case, shaking: Shaking, dynamics: Dynamics, responses: Mapping[str, Response]
) -> Iterator[str]:
    """These matter only to a slope that is brought to its limit, or creeps short of it."""
    creep = responses.get("hysteretic")
    creeps = creep and creep.surfaces and creep.largest_displacement > CREEPS * case.section.height
    yields = min(response.fs_min for response in responses.values()) <= AT_YIELD
    if not ((yields or creeps) and shaking.horizontal.any()):
        return
    yield from cut_record_warnings(shaking)
    if case.dynamics.base == "fixed" and case.dynamics.sides == "roller":
        frequency, material = dynamics.frequencies[0], dynamics.curves.material
        ratios = [dynamics.damping_ratios[material == each].mean() for each in case.section.materials]
        ratio = max(float(np.mean(ratios)), 0.005)
        gain = (
            oscillator_peak(shaking.horizontal, shaking.dt, frequency, ratio)
            / np.abs(shaking.horizontal).max()
        )
        if gain > RINGING:
            yield (
                f"The section is a closed box, and rings at {frequency:.2g} Hz, where it amplifies this "
                f"record {gain:.1f} times. No wave can leave, so the shaking and the displacement may be "
                'overstated. Unless it stands on rigid rock, set dynamics.base = "compliant" and '
                'dynamics.sides = "free-field".'
            )


def response_doubts(case: Case, mesh: Triangulation, responses: Mapping[str, Response]) -> Iterator[str]:
    section = case.section
    or_release = ', or set dynamics.sides = "free-field"' if case.dynamics.sides == "roller" else ""
    height = section.height
    for name, response in responses.items():
        if response.energy.imbalance > 0.01:
            yield (
                f"The energy balance of the {name} response does not close: it is out by "
                f"{response.energy.imbalance:.1%}. Use a smaller dynamics.time_step."
            )
        if response.flows:  # what shapes its displacement is then of no account
            yield from _hidden_flow_doubts(name, response)
            continue
        yield from damping_doubts(response.damping_drag, name)
        slides = name not in LINEAR and response.largest_displacement > SLIDES * height
        if slides and response.fs_min < AT_YIELD:
            yield SATURATED.format(name)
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


def _hidden_flow_doubts(name: str, response: Response) -> Iterator[str]:
    if (after := response.after_shaking) and not after.flow_failure:
        way = min(after.faces, key=after.faces.__getitem__)
        yield (
            f"Beyond the limits set by [surface], the {name} response ends in a flow failure: a surface that "
            f"slides {way} has Fs = {after.faces[way]:.3f} afterwards. Remove them to see it."
        )


def small_flow_doubts(resolution: Resolution, responses: Mapping[str, Response]) -> Iterator[str]:
    for name, response in responses.items():
        after = response.after_shaking
        built_up = response.liquefied is not None and response.liquefied[-1] > 0
        if (
            built_up
            and after
            and after.flow_failure
            and after.surface
            and resolution.shortfall(after.surface) > 1
        ):
            left, right = after.surface.points[[0, -1], 0]
            yield (
                f"The flow failure of the {name} response, from x = {left:z.1f} to {right:z.1f}, is on a "
                "surface too small for the mesh, so it rests on the ru of a few points. Refine the mesh, or "
                "set surface.min_depth to ask only about deeper slides."
            )


def missed_slide_doubts(section: Section, name: str, response: Response) -> Iterator[str]:
    moves = response.surfaces and response.largest_displacement > UNEXPLAINED * section.height
    if moves and response.fs_min > WELL_ABOVE_YIELD and response.frames.plastic_strain[-1].max() > 0.01:
        yield (
            f"The {name} response slides, yet its Fs never falls below {response.fs_min:.3f}: the "
            "surfaces tried miss the slide, so Fs(t) and Ps(t) are too high. Look at the plastic strain, "
            "and give that surface under [surface]; it may end on a side."
        )


def _slides_at_a_side(section: Section, mesh: Triangulation, response: Response) -> bool:
    moved, strain = np.hypot(*response.frames.displacement[-1].T), response.frames.plastic_strain[-1]
    for x in section.ground[[0, -1], 0]:
        on_side = np.abs(mesh.points[:, 0] - x) <= section.tolerance
        # Without plastic strain, the movement is only vibration that the record left behind.
        there = strain[on_side[mesh.triangles].sum(axis=1) == 2].max(initial=0)
        if there > 0.005 and (moved[on_side].max() > 0.5 * moved.max() or there > 0.75 * strain.max()):
            return True
    return False
