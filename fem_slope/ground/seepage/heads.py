"""Find the heads by Newton's method. The links are piecewise linear, so it ends when none opens or closes."""

from typing import NamedTuple

import numpy as np
import skfem

from fem_slope.ground.seepage.links import Links
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import ConvergenceError

ROUNDING = 1e-14
PATIENCE, MAX_ITERATIONS = 10, 300
GOLDEN = (5**0.5 - 1) / 2


class Edges(NamedTuple):
    """What is known at each node of the outline."""

    head: Floats
    """NaN where none is given."""
    face: np.ndarray
    """Whether it holds h = y while water leaves there."""


class Heads(NamedTuple):
    head: Floats
    inflow: Floats
    """At each node; it is zero but where the head is held."""
    velocity: Floats
    """Darcy's, (triangles, 2)."""


def solve_heads(
    mesh: skfem.MeshTri, permeability: Floats, edges: Edges, guess: Floats, tolerance: float
) -> Heads:
    """`permeability` is (triangles, 2): horizontal and vertical."""
    links, y, given = Links(mesh, permeability), mesh.p[1], ~np.isnan(edges.head)
    known, head = np.where(given, edges.head, y), guess
    held, opened, calm = given | (edges.face & (head >= y)), links.opened(head), False
    height = np.ptp(y)
    noise = ROUNDING * height * np.bincount(links.ends.ravel(), np.tile(np.abs(links.conductance), 2))
    for iteration in range(MAX_ITERATIONS):
        start = np.where(held, known, head)
        head = start - links.excess_head(start, opened, held)
        if not np.isfinite(head).all():
            break
        head = head.clip(y.min() - height, np.nanmax(edges.head) + height)
        if iteration >= PATIENCE and not calm:  # whole steps may go round in a circle; uneven ones do not
            head = start + (iteration * GOLDEN % 1) * (head - start)
        links.balance(head, held, opened)
        before, was_held, opened = opened, held, links.opened(head)
        inflow = links.inflow(head, opened)
        held = given | (edges.face & np.where(held, inflow <= noise, head > y + 1e-9 * height))
        error = np.maximum(np.abs(inflow) - noise, 0) * ~held
        if (held == was_held).all() and error.sum() <= tolerance * inflow[held].clip(0).sum():
            inflow = np.where(held & (np.abs(inflow) > noise), inflow, 0.0)
            return Heads(head, inflow, links.velocity(head, opened))
        calm = (opened == before).all()
        if iteration >= PATIENCE:
            restless = (held != was_held) | (error > 0.1 * error.max())
            restless[links.ends[:, (opened != before).any(axis=0)]] = True
            links.simplify(restless)
    raise ConvergenceError(
        "the seepage did not converge; try another seepage.size, or bring the permeabilities closer "
        "together: a ratio of 1e4 between neighbours already acts as a seal"
    )
