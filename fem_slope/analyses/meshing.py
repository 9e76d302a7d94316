"""Choose the element size for a record, and say when a mesh or a set-up will mislead."""

from collections.abc import Iterator

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation
from fem_slope.fem.mesh import TRIANGLE_AREA, geometric_size
from fem_slope.fem.model import Elasticity
from fem_slope.motion.measures import arias_frequency
from fem_slope.motion.shaking import Shaking
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError

# Six-node triangles to the shortest shear wavelength: by default, and at the least without a warning.
DEFAULT_RESOLUTION, LEAST_RESOLUTION = 5, 3
MOST_BY_DEFAULT = 30_000  # triangles


def require_dynamic_properties(case: Case) -> None:
    names = list(case.materials)
    used = {names[number] for number in case.section.materials} | {case.dynamics.half_space}
    for name, material in case.materials.items():
        for key in ("youngs_modulus", "poissons_ratio"):
            if name in used and getattr(material, key) is None:
                raise InputError(
                    f"materials.{name}.{key} is missing; "
                    "shaking needs youngs_modulus (kPa) and poissons_ratio"
                )
        if name in used and material.mean("unit_weight") <= 0:
            raise InputError(f"materials.{name}.unit_weight = 0: shaking needs mass; give the soil's weight")


def _wavelengths(case: Case, shaking: Shaking) -> tuple[Floats, float]:
    """The shear wavelength in each material present, at the highest frequency that matters, and that."""
    frequency = arias_frequency(
        shaking.horizontal if shaking.horizontal.any() else shaking.vertical, shaking.dt
    )
    _, shear, density = (values[case.section.materials] for values in Elasticity.of(case))
    return np.sqrt(shear / density) / max(frequency, 1e-9), frequency


def element_size(case: Case, shaking: Shaking) -> float:
    require_dynamic_properties(case)
    if case.mesh.size is not None:
        return case.mesh.size
    for_waves = _wavelengths(case, shaking)[0].min() / DEFAULT_RESOLUTION
    affordable = np.sqrt(case.section.area / TRIANGLE_AREA / MOST_BY_DEFAULT)
    return float(f"{min(geometric_size(case.section), max(for_waves, affordable)):.2g}")


def coarse_mesh_warnings(case: Case, mesh: Triangulation, shaking: Shaking) -> Iterator[str]:
    corners = mesh.points[mesh.triangles]
    edges = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).mean(axis=1)
    wavelengths, frequency = _wavelengths(case, shaking)
    for material, wavelength in zip(case.section.materials, wavelengths, strict=True):
        size = np.quantile(edges[mesh.material == material], 0.75)
        if size > wavelength / LEAST_RESOLUTION:
            yield (
                f"The mesh is too coarse for the record in {list(case.materials)[material]}: elements of "
                f"{size:.2g} m against a shear wavelength of {wavelength:.2g} m at {frequency:.2g} Hz. "
                f"Use a mesh.size of {wavelength / DEFAULT_RESOLUTION:.2g} or less."
            )


def crowded_mesh_warnings(case: Case, mesh: Triangulation, size: float) -> Iterator[str]:
    """Every vertex of the section is a node, whatever the size."""
    section = case.section
    edges = np.concatenate([np.hypot(*(ring - np.roll(ring, 1, axis=0)).T) for _, ring in section.regions])
    expected, short = section.area / TRIANGLE_AREA / size**2, int((edges < size / 2).sum())
    if section.triangulation is None and short > 50 and len(mesh.triangles) > max(3 * expected, 2_000):
        yield (
            f"The mesh has {len(mesh.triangles):,} triangles, where a size of {size:.2g} m would give about "
            f"{expected:,.0f}: {short:,} edges of the regions are far shorter than that. For a quicker run, "
            "raise survey_tolerance."
        )


def boundary_warnings(case: Case) -> Iterator[str]:
    settings, section = case.dynamics, case.section
    if settings.base == "fixed" and settings.half_space is not None:
        yield 'dynamics.half_space has no effect on a fixed base; set dynamics.base = "compliant".'
    if settings.base == "compliant" and settings.sides == "roller":
        yield (
            "Roller sides move with the outcrop motion while a compliant base does not; "
            'set dynamics.sides = "free-field" unless the shaking is vertical.'
        )
    if settings.base == "compliant" and np.ptp(section.base[:, 1]) > 0.1 * np.ptp(section.outline[:, 1]):
        yield "The compliant base is not level, yet the wave is taken to reach all of it at once."
    if settings.damping == "constant" and (
        settings.rayleigh_frequencies or settings.damped_strain != "total"
    ):
        yield (
            "dynamics.rayleigh_frequencies and damped_strain have no effect on constant damping; "
            'remove them, or set dynamics.damping = "rayleigh".'
        )
    if case.tension_crack is not None:
        yield "The finite elements have no tension crack; it applies to limit equilibrium only."
