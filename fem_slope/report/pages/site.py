"""What a site study adds to the report of a time history."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from fem_slope.analyses.time_history.result import TimeHistory
from fem_slope.analyses.time_history.site import Site
from fem_slope.case.settings import SOFTENING
from fem_slope.report.content import Chapter, Picture, Table, number
from fem_slope.report.figures import site as figures
from fem_slope.report.figures.section import section_height
from fem_slope.report.files.formats import csv_text

DRAWN = 4  # monitors; the files have them all
WIDE_LOOPS = 0.001  # a strain
PROFILE = ("depth", "peak_acceleration", "peak_strain", "modulus", "damping")
RAYLEIGH = (
    " Rayleigh damping has the curves' ratio at two frequencies only, so short periods may be out by a "
    'fifth; dynamics.damping = "constant" avoids that.'
)
MODULUS = {
    "equivalent-linear": "The modulus that each element has in the equivalent-linear response.",
    "hysteretic": "The hysteretic backbone's secant modulus at each element's peak strain, drift included.",
}


def site_findings(result: TimeHistory) -> Iterator[str]:
    for name, site in result.sites.items():
        if name not in SOFTENING:
            continue
        strain, more = site.peak_strain.max(), ""
        if site.passes:
            ending = "converged" if site.converged else "did not converge"
            more = f" It {ending} in {site.passes} passes; the last change was {site.change:.1%}."
            more += RAYLEIGH * (result.case.dynamics.damping == "rayleigh")
        elif strain > WIDE_LOOPS and site.modulus.min() < 1:
            more = " Loops so wide damp more than real soil does, so its peak accelerations may be too low."
        yield (
            f"In the {name} response the shear strain reaches {100 * strain:.2g} %, and the modulus falls "
            f"as far as {site.modulus.min():.2g} of Gmax.{more}"
        )


def column_findings(result: TimeHistory) -> Iterator[str]:
    name, response = next(iter(result.responses.items()))
    monitor = highest_monitors(result)[0]
    shaking, history, strips = result.shaking, response.monitors[monitor], result.case.section.strips
    direction, given, felt = "horizontal", shaking.horizontal, history.ax
    if not given.any() and shaking.vertical.any():
        direction, given, felt = "vertical", shaking.vertical, history.ay
    column = " as a column," * np.allclose(strips.left, strips.right)
    yield (
        f"The ground is level, so it is shaken{column} with no slip surface. In the {name} response, a "
        f"{direction} peak of {np.abs(given).max():.3g} g in the record becomes {np.abs(felt).max():.3g} g "
        f"at {monitor}. The first natural period at small strain is {1 / result.frequencies[0]:.3g} s."
    )
    yield from site_findings(result)


def highest_monitors(result: TimeHistory) -> list[str]:
    return sorted(result.case.monitors, key=lambda name: -result.case.monitors[name][1])


def site_table(result: TimeHistory) -> Table:
    rows = []
    for monitor in highest_monitors(result)[:DRAWN]:
        for name, site in result.sites.items():
            gain = site.amplification(monitor)
            rows.append(
                [
                    monitor,
                    name,
                    number(result.responses[name].monitors[monitor].peak_ax),
                    *map(number, np.interp([0.2, 1.0], site.periods, site.spectra[monitor])),
                    "–" if np.isnan(gain).any() else f"{gain.max():.2f} at {site.periods[gain.argmax()]:g} s",
                ]
            )
    return Table(["Monitor", "Response", "Peak (g)", "Sa 0.2 s (g)", "Sa 1 s (g)", "Most amplified"], rows)


def site_chapters(result: TimeHistory) -> Iterator[Chapter]:
    if not result.sites:
        return
    monitors, first = highest_monitors(result), next(iter(result.sites.values()))

    def pictures(
        stem: str, draw: Callable[..., None], captions: dict[str, str], height: float = 2.8
    ) -> list[Picture]:
        """For the first monitors whose captions differ."""
        distinct = list(dict.fromkeys(captions.values()))[:DRAWN]
        owner = {caption: monitor for monitor, caption in reversed(captions.items())}
        return [
            Picture(
                stem + f"-{row + 1}" * bool(row),
                text,
                partial(draw, result=result, monitor=owner[text]),
                height,
            )
            for row, text in enumerate(distinct)
        ]

    spectra = {
        each: f"Horizontal response spectra at {each}, at 5 % damping, and over the input's."
        for each in monitors
    }
    profiles = {each: f"Down the vertical at x = {first.profiles[each].x:z.6g}." for each in monitors}
    loops = {
        each: "Stress against strain on the horizontal plane at ({:z.1f}, {:z.1f}).".format(
            *first.loops[each].point
        )
        for each in monitors
    }
    history = {monitors[0]: f"Horizontal acceleration at {monitors[0]}."}
    yield Chapter(
        "Spectra and amplification",
        [
            *pictures("acceleration", figures.draw_accelerations, history, 0.9 + 1.3 * len(result.sites)),
            *pictures("spectra", figures.draw_spectra, spectra),
            *[site_table(result)] * (result.static.surface is not None),
            *[f"The highest {DRAWN} monitors are shown; the CSV files have all."] * (len(monitors) > DRAWN),
        ],
    )
    fields = [
        Picture(
            f"modulus-{name}",
            caption,
            partial(figures.draw_modulus, result=result, response=name),
            section_height(result.case) - 0.5,
        )
        for name, caption in MODULUS.items()
        if name in result.sites and result.static.surface is not None
    ]
    yield Chapter(
        "Strain and softening",
        [
            *pictures("profiles", figures.draw_profiles, profiles, 3.4),
            *fields,
            *pictures("loops", figures.draw_loops, loops),
        ],
    )


def site_files(result: TimeHistory) -> dict[str, Callable[[], str | bytes]]:
    files: dict[str, Callable[[], str | bytes]] = {}
    for name, site in result.sites.items():
        files[f"profiles.{name}.csv"] = partial(_profiles_csv, site)
        files[f"spectra.{name}.csv"] = partial(_spectra_csv, site)
    return files


def _profiles_csv(site: Site) -> str:
    names = [name for name, profile in site.profiles.items() for _ in profile.depth]
    columns = {
        key: np.concatenate([getattr(each, key) for each in site.profiles.values()]) for key in PROFILE
    }
    return csv_text({"monitor": names, **columns})


def _spectra_csv(site: Site) -> str:
    columns = {"period": site.periods, "input": site.input_spectrum}
    for name, spectrum in site.spectra.items():
        columns |= {f"{name}_sa": spectrum, f"{name}_amplification": site.amplification(name)}
    return csv_text(columns)
