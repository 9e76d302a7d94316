"""What an engineer should be told about a solution, or about the search that found it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fem_slope.ground.properties import Properties
from fem_slope.ground.strength.envelope import envelope_doubts
from fem_slope.lem import layout
from fem_slope.lem.mechanism import Shape
from fem_slope.lem.methods.solving import LEAST_ARM, LEAST_M_ALPHA, shortest_arm
from fem_slope.lem.restraints import restraint_doubts
from fem_slope.lem.search.faces import Search
from fem_slope.lem.search.limits import limit_doubts
from fem_slope.support.arrays import Structs

# Tension on less than this share of the surface is found under the head of most cohesive slopes.
USUAL_TENSION = 0.02
APART = 0.05  # between two methods on one surface
SHARP_TURN = 75.0  # degrees; an active wedge meets a level seam at 45 + phi / 2


def _sharpest_turn(slices: Structs) -> float:
    along, angle = np.cumsum(slices["length"]), np.degrees(np.arcsin(slices["sin"]))
    ahead = np.minimum(np.searchsorted(along, along + 0.1 * along[-1]), len(along) - 1)
    return float(np.abs(angle[ahead] - angle).max())


def _depth(slices: Structs) -> float:
    rise = 0.5 * slices["length"] * slices["sin"]
    return float((np.maximum(slices["top_left"] + rise, slices["top_right"] - rise) - slices["y"]).max())


def _hangs_by_tension(slices: Structs, ratio: float) -> bool:
    """Some tension is usual. It governs if it outweighs the thrust, or has driven the shear to nothing."""
    # A member's force is put on one slice, so between there and its head the tension is the member's own.
    held = np.abs(slices["active_horizontal"] + slices["passive_horizontal"]).sum()
    tension, thrust = -slices["thrust"].min() - held, slices["thrust"].max()
    return bool(tension > max(thrust * (0.25 if ratio < 1e-3 else 1), 0.01 * slices["weight"].sum()))


def _under_a_pond(shape: Shape, slices: Structs) -> np.ndarray:
    strips = shape.face.problem.strips
    strips = strips[np.searchsorted(strips["left"], slices["x"]) - 1]
    level, slope = ("low_table", "low_slope") if slices["lowered"].any() else ("table", "table_slope")
    table = strips[level] + strips[slope] * (slices["x"] - strips["left"])
    return table > slices["top_left"] + slices["length"]


def _holding_doubts(shape: Shape, soil: Properties, others: Sequence[Shape]) -> Iterator[str]:
    case, problem = shape.face.case, shape.face.problem
    if case.is_reinforced:
        found, elsewhere = (
            shape.mechanism(soil),
            [each for other in others for each in other.mechanism(soil).members],
        )
        yield from restraint_doubts(case, found.surface, found.members, elsewhere)
        bare = replace(shape, face=replace(shape.face, problem=problem._replace(members=problem.members[:0])))
        if not problem.settings.searched and (without := bare.solve(soil)[0].fs) > 1.001 * found.fs:
            yield (
                f"The members pull this mass the way that it slides, and lower its Fs from {without:.3f}. "
                "Only a prestress would do so; check their heads and tips."
            )
    loads = problem.line_loads
    if len(loads) and problem.settings.searched:
        slices = shape.solve(soil)[1]
        over = (np.abs(loads["x"][:, None] - slices["x"]) <= slices["width"]).any(axis=1)
        if np.hypot(loads["right"], loads["up"])[over].sum() > 2 * slices["weight"].sum():
            yield (
                "The critical surface is a small one under a line load, and the smaller the lower its Fs. "
                "Give the load its width under [[loads]], or set surface.min_depth."
            )


def _transfer_doubts(shape: Shape, soil: Properties, fs: float) -> Iterator[str]:
    spencer = shape.using(method=layout.SPENCER).solve(soil)[0]
    if spencer.verdict != layout.ADMISSIBLE:
        return
    start = f"Spencer's method gives {spencer.fs:.3f} on this surface."
    if fs > (1 + APART) * spencer.fs:
        yield (
            f"{start} Transfer coefficients lose thrust at each sharp bend, the more so in the explicit "
            "form, so Fs may be too high and the thrust too low. Compare the spencer method."
        )
    elif fs < (1 - APART) * spencer.fs and shape.face.case.is_reinforced:
        yield (
            f"{start} A negative thrust is passed on as zero, which loses the force of a member that is cut "
            "near the head. Draw fewer blocks there, or use the spencer method."
        )


def mechanism_doubts(shape: Shape, soil: Properties, others: Sequence[Shape] = ()) -> list[str]:
    """`others` are the other local minima."""
    solution, slices = shape.solve(soil)
    settings = shape.face.problem.settings
    notes: list[str] = []
    if not 0 < solution.fs < math.inf:
        return notes
    notes += _holding_doubts(shape, soil, others)
    notes += _transfer_doubts(shape, soil, solution.fs) if settings.method in layout.TRANSFER else ()
    if solution.verdict == layout.SMALL_M_ALPHA:
        notes.append(
            f"m-alpha is below {LEAST_M_ALPHA} on part of the surface, so the normal forces there, and Fs, "
            "are unreliable. Flatten the surface where it rises to the toe."
        )
    if solution.verdict == layout.BACKWARD_SHEAR:
        notes.append(
            "The only solution found has interslice shear that drives the slices past each other, so Fs is "
            "probably too low. Compare another method."
        )
    pulled = (slices["normal"] < -1e-6 * np.abs(slices["normal"]).max()) & (slices["held"] == 0)
    share = slices["length"][pulled].sum() / slices["length"].sum()
    if share > USUAL_TENSION or solution.verdict == layout.BASE_TENSION:
        remedy = "If it is at the head, a [tension_crack] removes it."
        if solution.verdict == layout.BASE_TENSION:
            remedy = "It cancels much of the strength, so Fs is unreliable."
        notes.append(
            f"There is tension on the bases of {pulled.sum()} of {len(slices)} slices, {100 * share:.0f} % "
            f"of the surface. {remedy}"
        )
    if settings.method in (layout.SPENCER, layout.MORGENSTERN_PRICE) and math.isnan(solution.ratio):
        outcome = "With no friction on a circle, moments decide Fs without them, and that is the value given."
        if slices["friction"].any():
            outcome = (
                "With so little friction on a circle, moments nearly decide Fs without them, so the value "
                "given is Bishop's. Add a [tension_crack], or compare ssrm."
            )
        notes.append(f"No interslice forces of the assumed form balance this mass. {outcome}")
    elif (
        math.isfinite(solution.ratio) and shape.arc.radius == 0 and _hangs_by_tension(slices, solution.ratio)
    ):
        notes.append(
            "The slices hang together by tension. The method then has several roots or none, so Fs is "
            "uncertain and may be too high. Add a [tension_crack], and compare ssrm."
        )
    if settings.method == layout.ZHU_LEE and shape.arc.radius == 0:
        spencer = shape.using(method=layout.SPENCER).solve(soil)[0]
        solved = spencer.verdict == layout.ADMISSIBLE
        if not solved or abs(solution.fs / spencer.fs - 1) > APART:
            notes.append(
                f"Spencer's method gives {f'{spencer.fs:.3f}' if solved else 'no answer'} on this surface. "
                "Zhu and Lee's smooth normal stress is a poor fit to a kinked one; compare ssrm."
            )
    if settings.method == layout.ORDINARY and slices["friction"][_under_a_pond(shape, slices)].any():
        notes.append("The Ordinary method is known to give too low an Fs under deep water; use another.")
    if shape.arc.radius == 0 and (turn := _sharpest_turn(slices)) > SHARP_TURN:
        notes.append(
            f"The surface turns by {turn:.0f}° within a tenth of its length. A mass cannot pass so sharp a "
            "bend without shearing, which methods of slices leave out, so Fs is likely to be too low."
        )
    if settings.method in layout.NEED_A_CENTRE and shortest_arm(slices, shape.arc) < LEAST_ARM:
        notes.append(
            "The circle follows the base so near its centre that the shear there has almost no moment, and "
            "Fs by this method is unreliable. Raise the centre, or use the spencer method."
        )
    if settings.crack_depth > _depth(slices) + settings.snap:
        notes.append("The surface is nowhere as deep as tension_crack.depth, so it has no crack.")
    return notes + envelope_doubts(shape.face.case, slices["material"], slices["normal"] / slices["length"])


def search_doubts(search: Search) -> list[str]:
    return trial_doubts(search) + limit_doubts(search)


def trial_doubts(search: Search) -> list[str]:
    """Those that come of the method and the section, whatever the limits on the search."""
    minima = search.minima()
    notes: list[str] = []
    if not minima:
        return notes
    fs, shape = minima[0]
    problem = shape.face.problem
    if (least := search.least(layout.NOT_CONVERGED)) < 0.98 * fs:
        notes.append(
            f"The method did not converge on {search.count(layout.NOT_CONVERGED):,} trial circles, and on "
            f"one of them Fs with no interslice shear is only {least:.3f}. The true minimum may be lower "
            "than the one found: compare another method, or add a [tension_crack]."
        )
    # Without interslice shear Fs is low by up to a seventh in any case.
    if (least := min(face.unsolved for face in search.faces)) < 0.85 * fs:
        notes.append(
            f"The method has no admissible solution on a polyline whose Fs with no interslice shear is only "
            f"{least:.3f}. The true minimum may be lower than the one found: compare the janbu method."
        )
    rejected = layout.DOUBTFUL
    if (least := min(map(search.least, rejected))) < 0.98 * fs:
        notes.append(
            "Trial circles set aside for a small m-alpha, base tension or backward shear: "
            f"{sum(map(search.count, rejected)):,}. The lowest gave Fs = {least:.3f}, which is probably "
            "a false root; compare another method."
        )
    first, last = problem.strips[0], problem.strips[-1]
    thickness = (
        last["ground"]
        - last["base"]
        + (last["ground_slope"] - last["base_slope"]) * (last["right"] - last["left"])
    )
    near = 0.002 * last["right"]
    if (shape.vertices[0, 0] < near and first["ground"] - first["base"] > near) or (
        shape.vertices[-1, 0] > last["right"] - near and thickness > near
    ):
        notes.append(
            "The critical surface ends at a side of the section; a wider section may give a lower Fs."
        )
    return notes
