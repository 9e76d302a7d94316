"""Choose the element size for a section and a record, and say when a mesh will mislead."""

from collections.abc import Iterator

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.section import Section, Triangulation
from fem_slope.motion.measures import arias_frequency
from fem_slope.motion.shaking import Shaking
from fem_slope.support.arrays import Floats

# Six-node triangles to the shortest shear wavelength: by default, and at the least without a warning.
DEFAULT_RESOLUTION, LEAST_RESOLUTION = 5, 3
MOST_BY_DEFAULT = 30_000  # triangles
SEEPAGE_TRIANGLES = 1_500
TRIANGLE_AREA = 0.4  # of a typical triangle, over its size squared


def geometric_size(section: Section) -> float:
    """A size that puts twelve elements up the slope, held to between 1,200 and 5,000 triangles in all."""
    finest, coarsest = np.sqrt(section.area / TRIANGLE_AREA / np.array([5_000, 1_200]))
    return float(np.clip(section.relief / 12 or coarsest, finest, coarsest))


def seepage_size(case: Case) -> float:
    """Before the refinement. A finer mesh.size holds for the seepage too."""
    if case.seepage and case.seepage.size:
        return case.seepage.size
    usual = float(f"{np.sqrt(case.section.area / TRIANGLE_AREA / SEEPAGE_TRIANGLES):.2g}")
    return min(usual, case.mesh.size or usual)


def _wavelengths(shaking: Shaking, speeds: Floats) -> tuple[Floats, float]:
    """The shear wavelength in each material present, at the highest frequency that matters, and that."""
    frequency = arias_frequency(
        shaking.horizontal if shaking.horizontal.any() else shaking.vertical, shaking.dt
    )
    return speeds / max(frequency, 1e-9), frequency


def element_size(case: Case, shaking: Shaking, speeds: Floats) -> float:
    """`speeds` are those of shear waves in each material that is present."""
    if case.mesh.size is not None:
        return case.mesh.size
    for_waves = _wavelengths(shaking, speeds)[0].min() / DEFAULT_RESOLUTION
    affordable = np.sqrt(case.section.area / TRIANGLE_AREA / MOST_BY_DEFAULT)
    return float(f"{min(geometric_size(case.section), max(for_waves, affordable)):.2g}")


def coarse_mesh_warnings(case: Case, mesh: Triangulation, shaking: Shaking, speeds: Floats) -> Iterator[str]:
    corners = mesh.points[mesh.triangles]
    edges = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).mean(axis=1)
    wavelengths, frequency = _wavelengths(shaking, speeds)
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
