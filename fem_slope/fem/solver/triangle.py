"""Strain, force and mass in one six-node triangle with straight sides.

Nodes 0 to 2 are its corners, and 3 to 5 the middles of sides 01, 12 and 02. With ξ and η the barycentric
coordinates of corners 1 and 2, a field has constant second derivatives. So its slopes at the three points
come from a few sums of its nodal values, and its shape enters only by the gradients of ξ and η.
"""

from typing import NamedTuple

from fem_slope.fem.laws.mohr_coulomb import Stress
from fem_slope.fem.solver.lanes import Value, inlined, lane, load, load_pair, pair, store
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.bundles import bundle

Nodal = tuple[Value, Value, Value, Value, Value, Value]
AtPoints = tuple[Value, Value, Value]
Stresses = tuple[Stress, Stress, Stress]


@bundle
class Elements(NamedTuple):
    nodes: Ints  # six an element
    gradients: Floats  # four an element: dξ/dx, dξ/dy, dη/dx and dη/dy
    weight: Floats  # the area that each of an element's points stands for
    lame_modulus: Floats
    shear_modulus: Floats
    material: Ints


class Strain(NamedTuple):
    xx: Value
    yy: Value
    xy: Value  # the engineering shear strain


@inlined
def axes(vector: Floats) -> int:
    """A batch takes x and y in turn. For one sample they are the two lanes of a single "axis"."""
    return vector.ndim


@inlined
def _at(elements: Elements, place: int, axis: int, vector: Floats) -> Value:
    if vector.ndim == 1:
        return load_pair(vector, load(elements.nodes, place))
    return load(vector, 2 * load(elements.nodes, place) + axis)


@inlined
def gather(elements: Elements, element: int, axis: int, vector: Floats) -> Nodal:
    first = 6 * element
    return (
        _at(elements, first, axis, vector),
        _at(elements, first + 1, axis, vector),
        _at(elements, first + 2, axis, vector),
        _at(elements, first + 3, axis, vector),
        _at(elements, first + 4, axis, vector),
        _at(elements, first + 5, axis, vector),
    )


@inlined
def scatter(elements: Elements, element: int, axis: int, values: Nodal, vector: Floats) -> None:
    for shape in range(6):
        place = 6 * element + shape
        index = axes(vector) * load(elements.nodes, place) + axis
        store(vector, index, _at(elements, place, axis, vector) + values[shape])


@inlined
def _slopes(u: Nodal) -> tuple[AtPoints, AtPoints]:
    """By ξ and by η, at (1/6, 1/6), (2/3, 1/6) and (1/6, 2/3)."""
    along, across, twist = u[0] + u[1] - 2.0 * u[3], u[0] + u[2] - 2.0 * u[5], u[0] + u[4] - u[3] - u[5]
    by_xi = u[1] - u[0] - (4 / 3) * along + (2 / 3) * twist
    by_eta = u[2] - u[0] - (4 / 3) * across + (2 / 3) * twist
    return (by_xi, by_xi + 2.0 * along, by_xi + 2.0 * twist), (
        by_eta,
        by_eta + 2.0 * twist,
        by_eta + 2.0 * across,
    )


@inlined
def _against_slopes(on_xi: AtPoints, on_eta: AtPoints) -> Nodal:
    """The transpose of `_slopes`: the nodal forces that do the same work as these do on the slopes."""
    xi, eta = on_xi[0] + on_xi[1] + on_xi[2], on_eta[0] + on_eta[1] + on_eta[2]
    along, across = 2.0 * on_xi[1] - (4 / 3) * xi, 2.0 * on_eta[2] - (4 / 3) * eta
    twist = 2.0 * (on_xi[2] + on_eta[1]) + (2 / 3) * (xi + eta)
    first = along + across + twist - (xi + eta)
    return first, xi + along, eta + across, -2.0 * along - twist, twist, -2.0 * across - twist


@inlined
def _gradients(elements: Elements, element: int, scale: float) -> tuple[float, float, float, float]:
    gradients, first = elements.gradients, 4 * element
    return (
        scale * load(gradients, first),
        scale * load(gradients, first + 1),
        scale * load(gradients, first + 2),
        scale * load(gradients, first + 3),
    )


@inlined
def _mixed(first: AtPoints, a: float, second: AtPoints, b: float) -> AtPoints:
    return a * first[0] + b * second[0], a * first[1] + b * second[1], a * first[2] + b * second[2]


@inlined
def _derivatives(elements: Elements, element: int, axis: int, vector: Floats) -> tuple[AtPoints, AtPoints]:
    """By x and by y."""
    xi_x, xi_y, eta_x, eta_y = _gradients(elements, element, 1.0)
    by_xi, by_eta = _slopes(gather(elements, element, axis, vector))
    return _mixed(by_xi, xi_x, by_eta, eta_x), _mixed(by_xi, xi_y, by_eta, eta_y)


@inlined
def _lanes(pairs: AtPoints, axis: int) -> AtPoints:
    return lane(pairs[0], axis), lane(pairs[1], axis), lane(pairs[2], axis)


@inlined
def strains_in(elements: Elements, element: int, displacement: Floats) -> tuple[Strain, Strain, Strain]:
    by_x, by_y = _derivatives(elements, element, 0, displacement)
    if displacement.ndim == 1:
        xx, xy, yx, yy = _lanes(by_x, 0), _lanes(by_y, 0), _lanes(by_x, 1), _lanes(by_y, 1)
    else:
        (xx, xy), (yx, yy) = (by_x, by_y), _derivatives(elements, element, 1, displacement)
    return (
        Strain(xx[0], yy[0], xy[0] + yx[0]),
        Strain(xx[1], yy[1], xy[1] + yx[1]),
        Strain(xx[2], yy[2], xy[2] + yx[2]),
    )


@inlined
def strain_at_centre(elements: Elements, element: int, displacement: Floats) -> Strain:
    """The mean of the three, for one sample."""
    xi_x, xi_y, eta_x, eta_y = _gradients(elements, element, 1 / 3)
    u = gather(elements, element, 0, displacement)
    by_xi, by_eta = u[1] - u[0] + 4.0 * (u[4] - u[5]), u[2] - u[0] + 4.0 * (u[4] - u[3])
    by_x, by_y = xi_x * by_xi + eta_x * by_eta, xi_y * by_xi + eta_y * by_eta
    return Strain(lane(by_x, 0), lane(by_y, 1), lane(by_y, 0) + lane(by_x, 1))


@inlined
def _tractions(stress: Stress, axis: int, like: Floats) -> tuple[Value, Value]:
    """Along an axis, on the planes across x and across y."""
    if like.ndim == 1:
        return pair(stress.xx, stress.xy), pair(stress.xy, stress.yy)
    return (stress.xy, stress.yy) if axis else (stress.xx, stress.xy)


@inlined
def forces_along(
    elements: Elements, element: int, axis: int, stresses: Stresses, weight: float, like: Floats
) -> Nodal:
    """`weight` times Bᵀ σ, summed over the points, for a vector `like` this."""
    xi_x, xi_y, eta_x, eta_y = _gradients(elements, element, weight)
    one, two = _tractions(stresses[0], axis, like), _tractions(stresses[1], axis, like)
    three = _tractions(stresses[2], axis, like)
    on_x, on_y = (one[0], two[0], three[0]), (one[1], two[1], three[1])
    return _against_slopes(_mixed(on_x, xi_x, on_y, xi_y), _mixed(on_x, eta_x, on_y, eta_y))


@inlined
def add_forces(elements: Elements, element: int, stresses: Stresses, weight: float, force: Floats) -> None:
    for axis in range(axes(force)):
        scatter(
            elements, element, axis, forces_along(elements, element, axis, stresses, weight, force), force
        )


@inlined
def summed(a: Nodal, b: Nodal) -> Nodal:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3], a[4] + b[4], a[5] + b[5]


@inlined
def times_mass(u: Nodal, mass: float) -> Nodal:
    """M u, with the consistent matrix of a triangle that has this mass."""
    unit = mass * (1 / 180)
    corners, middles = unit * (u[0] + u[1] + u[2]), (16.0 * unit) * (u[3] + u[4] + u[5])
    corner, middle, opposite = 7.0 * unit, 16.0 * unit, 4.0 * unit
    return (
        corner * u[0] - corners - opposite * u[4],
        corner * u[1] - corners - opposite * u[5],
        corner * u[2] - corners - opposite * u[3],
        middle * u[3] + middles - opposite * u[2],
        middle * u[4] + middles - opposite * u[0],
        middle * u[5] + middles - opposite * u[1],
    )


@inlined
def mean_square(u: Nodal) -> Value:
    """Over the triangle: uᵀ M u for a unit mass."""
    corners, middles = u[0] + u[1] + u[2], u[3] + u[4] + u[5]
    own = 7.0 * (u[0] * u[0] + u[1] * u[1] + u[2] * u[2]) - corners * corners
    own += 16.0 * (u[3] * u[3] + u[4] * u[4] + u[5] * u[5] + middles * middles)
    return (own - 8.0 * (u[0] * u[4] + u[1] * u[5] + u[2] * u[3])) * (1 / 180)
