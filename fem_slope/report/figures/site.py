"""The figures of a site study."""

from typing import TYPE_CHECKING

from fem_slope.analyses.time_history.result import TimeHistory
from fem_slope.report.figures.history import LIMIT, colour_of
from fem_slope.report.figures.section import add_legend, draw_section
from fem_slope.report.figures.style import GREY

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_profiles(figure: "Figure", result: TimeHistory, monitor: str) -> None:
    panels = figure.subplots(1, 3, sharey=True)
    labels = "Peak horizontal acceleration (g)", "Peak shear strain (%)", "G / Gmax (–)"
    for name, site in result.sites.items():
        profile = site.profiles[monitor]
        columns = profile.peak_acceleration, 100 * profile.peak_strain, profile.modulus
        for axes, values in zip(panels, columns, strict=True):
            axes.plot(values, profile.depth, color=colour_of(name), label=name)
    for axes, label in zip(panels, labels, strict=True):
        axes.set(xlabel=label, xlim=(0, None))
    panels[2].set(xlim=(0, 1.04))
    panels[0].set(ylabel="Depth (m)", ylim=(profile.depth[-1] or 1, 0))
    add_legend(figure)


def draw_spectra(figure: "Figure", result: TimeHistory, monitor: str) -> None:
    left, right = figure.subplots(1, 2, sharex=True)
    for name, site in result.sites.items():
        left.plot(site.periods, site.spectra[monitor], color=colour_of(name), label=name)
        right.plot(site.periods, site.amplification(monitor), color=colour_of(name))
    left.plot(site.periods, site.input_spectrum, color="black", linestyle="--", label="input")
    right.axhline(1, **LIMIT)
    for axes, label in ((left, "Spectral acceleration (g)"), (right, "Amplification (–)")):
        axes.set(xscale="log", xlabel="Period (s)", ylabel=label, ylim=(0, None), xlim=site.periods[[0, -1]])
        axes.xaxis.set_major_formatter("{x:g}")
    add_legend(figure)


def draw_loops(figure: "Figure", result: TimeHistory, monitor: str) -> None:
    panels = figure.subplots(1, len(result.sites), sharex=True, sharey=True, squeeze=False)[0]
    for axes, (name, site) in zip(panels, result.sites.items(), strict=True):
        loop = site.loops[monitor]
        axes.plot(100 * loop.strain, loop.stress, color=colour_of(name), linewidth=0.5)
        axes.set(title=name, xlabel="Shear strain (%)")
    panels[0].set(ylabel="Shear stress (kPa)")


def draw_modulus(figure: "Figure", result: TimeHistory, response: str) -> None:
    axes, mesh = figure.subplots(), result.mesh
    x, y = mesh.points.T
    field = axes.tripcolor(
        x,
        y,
        mesh.triangles,
        facecolors=result.sites[response].modulus,
        cmap="magma",
        vmin=0,
        vmax=1,
        rasterized=True,
    )
    figure.colorbar(field, cax=axes.inset_axes((1.02, 0, 0.02, 1)), label="G / Gmax (–)")
    draw_section(axes, result.case, filled=False)


def draw_accelerations(figure: "Figure", result: TimeHistory, monitor: str) -> None:
    panels = figure.subplots(len(result.responses), sharex=True, sharey=True, squeeze=False)[:, 0]
    for axes, (name, response) in zip(panels, result.responses.items(), strict=True):
        axes.plot(response.time, response.monitors[monitor].ax, color=colour_of(name), lw=0.6, label=name)
        axes.plot(response.time, result.shaking.horizontal, color=GREY, lw=0.4, label="input")
        axes.set(ylabel="Acceleration (g)", xlim=response.time[[0, -1]])
    panels[-1].set(xlabel="Time (s)")
    add_legend(figure)
