"""The figures of a time history."""

from typing import TYPE_CHECKING

import numpy as np

from fem_slope.analyses.time_history.result import TimeHistory
from fem_slope.case.settings import LINEAR
from fem_slope.report.figures.mesh import draw_field
from fem_slope.report.figures.section import add_legend, draw_section
from fem_slope.report.figures.style import BLUE, GREEN, GREY, PURPLE, SERIES, VERMILION
from fem_slope.report.figures.surface import draw_ranked

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LIMIT = {"color": "black", "linewidth": 0.7}


def colour_of(response: str) -> str:
    return {"elastic": VERMILION, "equivalent-linear": GREEN, "hysteretic": PURPLE}.get(response, BLUE)


def fs_ceiling(result: TimeHistory) -> float:
    """Fs grows without bound when the shaking relieves the slope, so plots of it stop here."""
    fs = np.concatenate([response.fs for response in result.responses.values()])
    fs = fs[np.isfinite(fs)]
    highest = min(fs.max(), 2 * np.median(fs)) if len(fs) else 2.0
    return float(1.08 * max(highest, result.case.reliability.required_fs))


def draw_safety(figure: "Figure", result: TimeHistory) -> None:
    upper, lower = figure.subplots(2, sharex=True)
    ceiling = fs_ceiling(result)
    for name, response in sorted(result.responses.items(), key=lambda item: item[0] not in LINEAR):
        upper.plot(
            response.time,
            np.minimum(response.fs, 2 * ceiling),
            color=colour_of(name),
            linewidth=0.7,
            label=name,
        )
        upper.plot(response.fs_min_time, response.fs_min, "o", color=colour_of(name), markerfacecolor="none")
        lower.plot(response.time, response.ps, color=colour_of(name), linewidth=0.7)
    upper.axhline(1, label="Fs = 1", **LIMIT)
    upper.axhline(result.case.reliability.required_fs, linestyle="--", label="required Fs", **LIMIT)
    upper.set(ylabel="Factor of safety Fs (–)", ylim=(0, ceiling))
    lower.set(
        ylabel="Reliability Ps (–)", xlabel="Time (s)", ylim=(-0.02, 1.02), xlim=(0, result.shaking.time[-1])
    )
    add_legend(figure)


def draw_distributions(figure: "Figure", result: TimeHistory) -> None:
    left, right = figure.subplots(1, 2, sharey=True)
    settings, ceiling = result.case.reliability, fs_ceiling(result)
    for name, response in result.responses.items():
        colour = colour_of(name)
        for axes, values, bins in ((left, response.fs, min(100 * ceiling, 2000)), (right, response.ps, 200)):
            edges = np.linspace(0, ceiling if axes is left else 1.005, round(bins) + 2)
            axes.step(edges, np.searchsorted(np.sort(values), edges) / len(values), color=colour, label=name)
        left.plot(settings.required_fs, 1 - response.p_sa, "o", color=colour)
        right.plot(response.p_sd, settings.allowed_failure, "o", color=colour)
        place = 0.95 - 0.08 * list(result.responses).index(name)
        left.text(0.03, place, f"p_sa = {response.p_sa:.3f}", color=colour, transform=left.transAxes)
        right.text(0.03, place, f"p_sd = {response.p_sd:.3f}", color=colour, transform=right.transAxes)
    left.axvline(settings.required_fs, linestyle="--", label="required Fs", **LIMIT)
    right.axhline(settings.allowed_failure, linestyle=":", label="allowed failure", **LIMIT)
    left.set(
        xlabel="Factor of safety Fs (–)",
        ylabel="Share of instants below (–)",
        xlim=(0, ceiling),
        ylim=(-0.02, 1.02),
    )
    right.set(xlabel="Reliability Ps (–)", xlim=(0, 1.01))
    add_legend(figure)


def plastic_response(result: TimeHistory) -> str:
    """The response whose displacement and strain are shown: the one that can yield, if there is one."""
    return min(result.responses, key=lambda name: name in LINEAR)


def draw_mechanism(figure: "Figure", result: TimeHistory) -> None:
    axes = figure.subplots()
    strain = result.responses[plastic_response(result)].frames.plastic_strain[-1]
    draw_field(axes, result.mesh, 100 * strain, "Plastic shear strain (%)")
    draw_section(axes, result.case, filled=False)
    if result.static.surface is not None:
        axes.plot(*result.static.surface.points.T, color=GREY, linestyle=":", label="static")
    for name, response in result.responses.items():
        axes.plot(
            *response.surface_at(response.fs_min_time).points.T,
            color="black" if name == "elastic" else colour_of(name),
            linestyle="--" if name in LINEAR else "-",
            label=f"{name} at {response.fs_min_time:.2f} s",
        )
    add_legend(figure)


def draw_critical_surfaces(figure: "Figure", result: TimeHistory) -> None:
    axes, response = figure.subplots(), next(iter(result.responses.values()))
    least = np.full(len(response.surfaces), np.inf)
    np.minimum.at(least, response.surface_index, response.fs)
    shown = np.flatnonzero(np.isfinite(least))
    draw_section(axes, result.case, filled=False)
    if len(shown):
        draw_ranked(axes, [response.surfaces[each].points for each in shown], least[shown], response.fs_min)


def draw_displacement(figure: "Figure", result: TimeHistory) -> None:
    axes = figure.subplots()
    response = result.responses[plastic_response(result)]
    for number, (name, monitor) in enumerate(response.monitors.items()):
        colour = SERIES[number % len(SERIES)]
        axes.plot(response.time, monitor.ux, color=colour, linewidth=0.9, label=f" {name}, to the right")
        axes.plot(
            response.time, monitor.uy, color=colour, linewidth=0.9, linestyle="--", label=f" {name}, upward"
        )
    if not response.monitors:
        largest = np.linalg.norm(response.frames.displacement, axis=2).max(axis=1)
        axes.plot(response.time[response.frames.steps], largest, label="largest in the section")
    axes.set(xlabel="Time (s)", ylabel="Displacement (m)", xlim=(0, response.time[-1]))
    add_legend(figure, 4)


def draw_energy(figure: "Figure", result: TimeHistory) -> None:
    axes = figure.subplots()
    energy = result.responses[plastic_response(result)].energy
    terms = "radiated", "damped", "plastic", "strain", "kinetic"
    axes.stackplot(
        energy.time, [getattr(energy, term) for term in terms], labels=terms, alpha=0.6, linewidth=0
    )
    axes.plot(energy.time, energy.input, color="black", label="input")
    axes.set(xlabel="Time (s)", ylabel="Energy (kJ/m)", xlim=(0, energy.time[-1]))
    add_legend(figure, 6)
