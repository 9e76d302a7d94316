"""What an engineer should be told about the strains of a site study."""

from collections.abc import Iterator, Mapping

import numpy as np

from fem_slope.analyses.time_history.doubts import missed_slide_doubts
from fem_slope.analyses.time_history.response import Response
from fem_slope.analyses.time_history.rest import AtRest
from fem_slope.analyses.time_history.site import Site
from fem_slope.case.curves import CurveTable
from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation
from fem_slope.fem.equivalent_linear import TOLERANCE
from fem_slope.fem.laws.backbones import shear_strength
from fem_slope.ground.spots import EFFECTIVE_STRAIN, MOST_STRAIN
from fem_slope.support.arrays import Floats

FLOWS = 0.005  # a plastic strain
SHORT = 0.95  # of the strength


def site_doubts(rest: AtRest, responses: Mapping[str, Response]) -> Iterator[str]:
    for name, response in responses.items():
        if name == "equivalent-linear" and response.site:
            yield from _iteration_doubts(rest.case, rest.mesh, response.site)
        if not response.surfaces and (flow := response.frames.plastic_strain[-1]).max() > FLOWS:
            yield (
                f"In the {name} response the soil fails in shear near y = "
                f"{_place_of_most(rest.mesh, flow)[1]:z.1f}, which caps the shaking above it. Strain gathers "
                "there in a band one element thick, so its peak depends on the mesh. Read the displacement "
                "instead, and check the strength."
            )


def flow_doubts(rest: AtRest, responses: Mapping[str, Response]) -> Iterator[str]:
    """Why a response flows while its Fs stays high: a table has given way, or the surfaces miss the slide."""
    for name, response in responses.items():
        tables = list(_short_table_doubts(rest, response)) if name == "hysteretic" else []
        yield from tables or missed_slide_doubts(rest.case.section, name, response)


def _short_table_doubts(rest: AtRest, response: Response) -> Iterator[str]:
    """Where hysteretic soil has flowed at the end of a table, short of the strength that Fs uses."""
    strength, gravity, *_ = rest.starts["hysteretic"]
    mesh, flow = rest.mesh, response.frames.plastic_strain[-1]
    own = slice(len(flow))
    held, stiff = shear_strength(strength.now, gravity)[own], rest.dynamics.elasticity.shear_modulus[own]
    for number, (name, material) in enumerate(rest.case.materials.items()):
        if not isinstance(table := material.curves, CurveTable):
            continue
        last = stiff * np.multiply(table.strain, table.modulus).max()
        early = np.where((mesh.material == number) & (last < SHORT * held), flow, 0)
        if early.max() > FLOWS:
            worst, (x, y) = early.argmax(), _place_of_most(mesh, early)
            limit = (
                "it is impenetrable" if material.impenetrable else f"its strength is {held[worst]:,.0f} kPa"
            )
            yield (
                f"Hysteretic {name} flows past the end of materials.{name}.curves, at {last[worst]:,.0f} kPa "
                f"near ({x:z.1f}, {y:z.1f}), though {limit}. The displacement follows the table, and Fs and "
                "Ps the strength. Extend the table to larger strains."
            )


def _place_of_most(mesh: Triangulation, values: Floats) -> Floats:
    return mesh.points[mesh.triangles[values.argmax()]].mean(axis=0)


def _iteration_doubts(case: Case, mesh: Triangulation, site: Site) -> Iterator[str]:
    if not site.converged:
        yield (
            f"The equivalent-linear response has not converged: after {site.passes} passes a modulus or a "
            f"damping ratio still changes by {site.change:.1%}, against {TOLERANCE:.0%}. Strain is probably "
            'gathering in one band; use the "hysteretic" response.'
        )
    for number, (name, material) in enumerate(case.materials.items()):
        strain = np.where(mesh.material == number, site.peak_strain, 0)
        peak, (x, y) = strain.max(), _place_of_most(mesh, strain)
        if material.curves and peak > MOST_STRAIN:
            yield (
                f"The equivalent-linear strain reaches {peak:.1%} in {name}, near ({x:z.1f}, {y:z.1f}). Past "
                f"about {MOST_STRAIN:.0%} one modulus no longer describes a soil, and the method damps away "
                'the shaking above it; use the "hysteretic" response.'
            )
        elif isinstance(table := material.curves, CurveTable) and EFFECTIVE_STRAIN * peak > table.strain[-1]:
            yield (
                f"The equivalent-linear strain in {name}, {EFFECTIVE_STRAIN * peak:.2g}, passes the end of "
                f"materials.{name}.curves, whose last values are held; extend the table."
            )
