"""The report of a time history."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from fem_slope.analyses.time_history.doubts import AT_YIELD
from fem_slope.analyses.time_history.response import Response
from fem_slope.analyses.time_history.result import TimeHistory
from fem_slope.case.settings import LINEAR
from fem_slope.fem.energy import TERMS
from fem_slope.ground.groundwater import seeping
from fem_slope.ground.variability import has_random_strength
from fem_slope.report.content import Chapter, Picture, Player, Report, Table, coverage, number
from fem_slope.report.figures import history as figures
from fem_slope.report.figures.mesh import draw_mesh
from fem_slope.report.figures.motion import draw_shaking
from fem_slope.report.figures.player import MOST_TRIANGLES, player_data
from fem_slope.report.figures.section import section_height
from fem_slope.report.files.formats import csv_text
from fem_slope.report.files.vtu import field_files
from fem_slope.report.pages.contours import contour_chapter
from fem_slope.report.pages.curves import curve_chapters
from fem_slope.report.pages.empirical import empirical_chapters, empirical_findings
from fem_slope.report.pages.excess import excess_chapters, excess_findings
from fem_slope.report.pages.history_inputs import inputs_chapter
from fem_slope.report.pages.member_forces import member_chapters, member_findings
from fem_slope.report.pages.seepage import discharge_note, flow_net
from fem_slope.report.pages.site import column_findings, site_chapters, site_files, site_findings, site_table
from fem_slope.report.pages.spectrum import motion_over_target

NOTED_DRAG = 0.1
SATURATED = " The soil has reached its strength, so harder shaking would hardly lower these figures."
YIELDING = (
    "Soil that yields cannot carry more than its strength, so the {} Fs flattens near 1, its Ps "
    "flatters the slope, and the excess demand shows as permanent displacement."
)
NO_DISTANCE = (
    "No displacement is given. A flow does not stop with the record, and how far the model has gone by then "
    "is set by its damping."
)
UNYIELDING = (
    "The {} response lets stress pass the strength, so its Fs shows the demand and its Ps is pessimistic."
)


def compose(result: TimeHistory) -> Report:
    files: dict[str, Callable[[], str | bytes]] = field_files(result) | site_files(result)
    for name, response in result.responses.items():
        files[f"history.{name}.csv"] = partial(_history_csv, response)
        files[f"energy.{name}.csv"] = partial(
            csv_text, {key: getattr(response.energy, key) for key in ("time", *TERMS)}
        )
    if result.static.surface is None:
        chapters = [
            *_opening(result),
            contour_chapter(result),
            *site_chapters(result),
            *excess_chapters(result),
            *_closing(result),
        ]
        title = result.case.title or "Site response"
        return Report(
            title, [*column_findings(result), *excess_findings(result)], site_table(result), chapters, files
        )
    return Report(
        result.case.title or "Seismic time history",
        list(_findings(result)),
        _indices(result),
        list(_chapters(result)),
        files,
    )


def _history_csv(response: Response) -> str:
    columns = {key: getattr(response, key) for key in ("time", "fs", "ps", "resisting", "driving")}
    for name, monitor in response.monitors.items():
        columns |= {f"{name}_{key}": getattr(monitor, key) for key in ("ux", "uy", "ax", "ay")}
        columns |= {} if monitor.ru is None else {f"{name}_ru": monitor.ru}
    for name, loop in response.site.loops.items() if response.site else ():
        columns |= {f"{name}_shear_strain": loop.strain, f"{name}_shear_stress": loop.stress}
    for member in response.members:
        own = {"force": member.force} | ({} if member.moment is None else {"moment": member.moment})
        columns |= {f"reinforcement_{member.greatest.number}_{key}": values for key, values in own.items()}
    observed = {name: values for name, values in response.observed.items() if values.ndim == 1}
    return csv_text(
        columns
        | {f"observed_{name}" if name in columns else name: values for name, values in observed.items()}
    )


def _findings(result: TimeHistory) -> Iterator[str]:
    yield from excess_findings(result)
    yield from _movement(result)
    yield from empirical_findings(result.empirical)
    name, headline = next(iter(result.responses.items()))
    static, whole = result.static, ""
    if static.ps_system is not None and number(static.ps_system) != number(static.ps):
        whole = f" on that surface, or {number(static.ps_system)} over every mechanism"
    yield (
        f"Before the earthquake the factor of safety is {number(static.fs)} "
        f"and the reliability is {number(static.ps)}{whole}."
    )
    required = result.case.reliability.required_fs
    yield (
        f"In {result.shaking.time[-1]:.4g} s of shaking, with a horizontal peak of "
        f"{np.abs(result.shaking.horizontal).max():.3g} g, the {name} Fs is least at "
        f"{headline.fs_min_time:.2f} s, when it is {number(headline.fs_min)}. It is below "
        f"reliability.required_fs = {required:g} for {100 * (1 - headline.p_sa):.1f} % of the time. "
        f"The overall reliability p_so is {number(headline.p_so)}."
        f"{SATURATED * (name not in LINEAR and headline.fs_min < AT_YIELD)}"
    )
    yield from member_findings(result)
    yield from site_findings(result)
    yield from coverage(result.limits)
    yield " ".join(_readings(result))
    if not has_random_strength(result.case):
        yield "No strength is random in this case, so Ps is 1 where Fs is above 1, and 0 elsewhere."


def _readings(result: TimeHistory) -> Iterator[str]:
    """How to read each kind of response that was run."""
    if yielding := [name for name in result.responses if name not in LINEAR]:
        yield YIELDING.format("hysteretic" if yielding == ["hysteretic"] else "elasto-plastic")
    if linear := [name for name in result.responses if name in LINEAR]:
        yield UNYIELDING.format(linear[0])


def _movement(result: TimeHistory) -> Iterator[str]:
    if (plastic := figures.plastic_response(result)) in LINEAR:
        if (block := result.block) and block.decoupled:
            yield f"A block driven by the {block.decoupled_by} response slides {block.decoupled:.3f} m."
        return
    if (response := result.responses[plastic]).flows:
        yield NO_DISTANCE
        return
    places = [
        f"{label} {(each.final_ux**2 + each.final_uy**2) ** 0.5:.3f} m"
        for label, each in list(response.monitors.items())[:4]
    ]
    at_monitors = f" ({', '.join(places)})" if places else ""
    caveat = " The ground is still shaking, so part of that is vibration." * _ends_in_mid_shaking(result)
    if response.damping_drag > NOTED_DRAG:
        caveat += " Rayleigh damping resists the slide: with constant damping it would be longer."
    yield (
        "At the end of the record the slope has moved by up to "
        f"{response.largest_displacement:.3f} m{at_monitors}.{caveat}"
    )


def _ends_in_mid_shaking(result: TimeHistory) -> bool:
    shaking = result.shaking
    size = np.hypot(shaking.horizontal, shaking.vertical)
    return bool(size[shaking.time > shaking.time[-1] - 1].max() > 0.1 * size.max())


def _indices(result: TimeHistory) -> Table:
    start, end = result.strong_phase
    rows: list[tuple[str, Callable[[Response], float]]] = [
        ("Least Fs", lambda each: each.fs_min),
        ("Least Ps", lambda each: each.ps_min),
        ("Mean Ps", lambda each: each.ps_mean),
        ("p_sa: share of time with the required Fs", lambda each: each.p_sa),
        (
            f"p_sd: Ps held for {100 * (1 - result.case.reliability.allowed_failure):g} % of the time",
            lambda each: each.p_sd,
        ),
        ("p_so: overall reliability, the lesser", lambda each: each.p_so),
        (f"p_sa in the strong phase, {start:.1f} to {end:.1f} s", lambda each: each.strong_phase.p_sa),
        ("p_sd in the strong phase", lambda each: each.strong_phase.p_sd),
        ("Share of samples safe throughout", lambda each: each.ps_throughout),
    ]
    return Table(
        [f"Over 0 to {result.shaking.time[-1]:.4g} s", *result.responses],
        [[label, *(number(value(each)) for each in result.responses.values())] for label, value in rows],
    )


def _opening(result: TimeHistory) -> Iterator[Chapter]:
    mesh = Picture(
        "section",
        "The section, its mesh and its monitors.",
        partial(draw_mesh, case=result.case, mesh=result.mesh),
        section_height(result.case),
    )
    yield Chapter("Section and mesh", [mesh, *[_cross_check(result)] * (result.static.surface is not None)])
    if result.case.seepage:
        flow = seeping(result.case).flow
        yield Chapter("Seepage", [discharge_note(flow), flow_net(result.case, flow)])
    motion = Picture(
        "motion",
        "The input motion, positive to the right and upward.",
        partial(draw_shaking, shaking=result.shaking),
    )
    target = motion_over_target(result.case, result.shaking.horizontal, result.shaking.dt)
    yield Chapter("Input motion", [" ".join(result.shaking.description), motion, *target])


def _closing(result: TimeHistory) -> Iterator[Chapter]:
    shown = figures.plastic_response(result)
    imbalance = result.responses[shown].energy.imbalance
    caption = f"Where the energy of the {shown} response goes. The balance closes to {100 * imbalance:.2f} %."
    caption += " The soil's loops count as plastic." * (shown == "hysteretic")
    yield Chapter(
        "Energy balance", [Picture("energy", caption, partial(figures.draw_energy, result=result), 2.8)]
    )
    yield from curve_chapters(result.case)
    yield inputs_chapter(result)


def _chapters(result: TimeHistory) -> Iterator[Chapter]:
    def picture(name: str, caption: str, draw: Callable[..., None], height: float = 2.8) -> Picture:
        return Picture(name, caption, partial(draw, result=result), height)

    height, shown = section_height(result.case), figures.plastic_response(result)
    yield from _opening(result)
    yield Chapter(
        "Safety and reliability through time",
        [
            picture(
                "safety",
                "Fs and Ps on the critical surface of each instant. Rings mark the least Fs.",
                figures.draw_safety,
                4.4,
            )
        ],
    )
    yield Chapter(
        "Distributions and indices",
        [
            picture(
                "distributions",
                "Cumulative distributions over the instants. Dots mark where the indices are read.",
                figures.draw_distributions,
                3.2,
            ),
            "A quiet tail on the record raises p_sa and p_sd, so they are also given over the strong "
            "phase, in which 5 to 95 % of the Arias intensity arrives. None of these is the chance of "
            "withstanding the earthquake: they use the stresses of one run at mean strength, and saturate "
            "once the soil yields. A study of re-solved samples gives the probability of each displacement.",
        ],
    )
    player = (
        Player(partial(player_data, result))
        if len(result.mesh.triangles) <= MOST_TRIANGLES
        else "This mesh is too fine for the player; open the fields folder in ParaView."
    )
    caption = (
        "The critical surfaces at rest and at the least Fs, over the plastic strain that the shaking leaves."
    )
    ranked = f"Each surface that is critical at some instant of the {next(iter(result.responses))} response"
    trials = [
        picture(
            "trials", f"{ranked}, coloured by its least Fs.", figures.draw_critical_surfaces, height - 0.3
        )
    ]
    trials *= len(set(next(iter(result.responses.values())).surface_index)) > 1
    yield Chapter(
        "Critical surface and plastic strain",
        [picture("mechanism", caption, figures.draw_mechanism, height - 0.2), *trials, player],
    )
    yield contour_chapter(result)
    caption = f"Displacement relative to the base in the {shown} response."
    yield from excess_chapters(result)
    moved = [picture("displacement", caption, figures.draw_displacement), *_displacements(result)]
    yield Chapter("Permanent displacement", [NO_DISTANCE] if result.responses[shown].flows else moved)
    yield from empirical_chapters(result.empirical)
    yield from member_chapters(result)
    yield from site_chapters(result)
    yield from _closing(result)


def _cross_check(result: TimeHistory) -> Table:
    static = result.static
    return Table(
        ["Finite-element stresses", "Bishop (circle)", "Spencer"],
        [[number(static.fs), number(static.bishop), number(static.spencer)]],
        "The static factor of safety, checked by limit equilibrium. A dash: "
        "the method does not suit the surface or has no answer.",
    )


def _displacements(result: TimeHistory) -> Iterator[Table | str]:
    rows = [
        [label, name, number(monitor.final_ux), number(monitor.final_uy), number(monitor.peak_ax, 2)]
        for name, response in result.responses.items()
        for label, monitor in response.monitors.items()
        if not response.flows
    ]
    if rows:
        yield Table(
            ["Monitor", "Response", "Final ux (m)", "Final uy (m)", "Peak horizontal acceleration (g)"], rows
        )
    if (block := result.block) is None:
        yield (
            "There is no sliding-block estimate: by Spencer's method the yield coefficient is zero or "
            "unbounded, or did not converge. The block command can try another method."
        )
        return
    rows = [
        [f"Finite elements, {name}: largest in the section", number(response.largest_displacement)]
        for name, response in result.responses.items()
        if name not in LINEAR
    ]
    rows.append(["Rigid block, driven by the record", number(block.rigid)])
    if block.decoupled is not None:
        rows.append(
            [
                f"Block driven by the {block.decoupled_by} response's mean acceleration of the sliding mass",
                number(block.decoupled),
            ]
        )
    caption = (
        f"Newmark's sliding block takes horizontal shaking alone, with ky = {block.ky:.3f} g by Spencer's "
        f"method, on a {'circle' if block.surface.circle else 'polyline'}."
    )
    if any(each.liquefied is not None for each in result.responses.values()):
        caption += " It builds up no pore pressure, so it may slide too little."
    yield Table(["Estimate", "Displacement (m)"], rows, caption)
