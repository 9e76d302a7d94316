"""Loops over the elements: strain, stress and nodal force.

Point ``3 * element + k`` is an element's quadrature point nearest its corner k. Stress arrays hold four
values a point, in the order of ``Stress``.
"""

from typing import Any, NamedTuple

import numpy as np

from fem_slope.fem.laws.cut_off import return_to_both, return_to_cut_off
from fem_slope.fem.laws.iwan import Backbone, place_on_backbone, secant_soil, share_relief, slip_parts
from fem_slope.fem.laws.mohr_coulomb import Soil, Stress, principal_range, return_stress, yields
from fem_slope.fem.solver.lanes import (
    Value,
    anywhere,
    hot,
    inlined,
    load,
    packed,
    sqrt,
    store,
    zero_like,
    zeros,
)
from fem_slope.support.arrays import Floats, Ints


class Elements(NamedTuple):
    nodes: Ints  # six an element
    gradients: Floats  # twelve a point: d/dx and d/dy of each shape function
    weight: Floats  # the area that each of an element's points stands for
    lame_modulus: Floats
    shear_modulus: Floats
    material: Ints


class Strength(NamedTuple):
    """At each point, for one sample or a batch."""

    cohesion: Floats
    sin_friction: Floats
    cos_friction: Floats
    sin_dilation: Floats
    tensile: Floats | None = None  # the same for every sample; None if no point has a cut-off
    backbone: Backbone | None = None  # None unless the soil is hysteretic


class PointState(NamedTuple):
    stress: Floats
    plastic_strain: Floats  # accumulated plastic shear strain
    memory: Floats  # (points, state size) of a user's law
    parts: Floats = np.zeros(0)  # of hysteretic soil
    springs: Floats = np.zeros(0)  # the state of the members' springs

    @classmethod
    def unstressed(cls, points: int, width: int = 1, state_size: int = 0) -> "PointState":
        return cls(zeros(4 * points, width), zeros(points, width), np.zeros((points, state_size)))

    def copy(self) -> "PointState":
        """Laid out for the kernels."""
        return PointState(
            packed(self.stress),
            packed(self.plastic_strain),
            self.memory.copy(),
            packed(self.parts),
            packed(self.springs),
        )

    def on(self, backbone: Backbone | None) -> "PointState":
        """A copy whose stress loads the backbone, if there is one."""
        width = self.stress[0].size
        state = self._replace(
            parts=np.zeros(0), springs=self.springs if len(self.springs) else zeros(0, width)
        )
        if backbone is None:
            return state.copy()
        state = state._replace(parts=zeros(9 * len(backbone.limit), width)).copy()
        place_on_backbone(backbone, state.stress, state.parts)
        return state


class Viscosity(NamedTuple):
    """Stiffness-proportional damping, as it enters one time step."""

    rate: Floats  # b / Δt for each element
    elastic_only: bool  # whether it acts on the elastic strain rate alone


@inlined
def strain_at(
    elements: Elements, element: int, point: int, displacement: Floats
) -> tuple[Value, Value, Value]:
    xx = yy = xy = yx = zero_like(displacement)
    for shape in range(6):
        node = load(elements.nodes, 6 * element + shape)
        dx, dy = (
            load(elements.gradients, 12 * point + 2 * shape),
            load(elements.gradients, 12 * point + 2 * shape + 1),
        )
        x, y = load(displacement, 2 * node), load(displacement, 2 * node + 1)
        xx += dx * x
        yy += dy * y
        xy += dy * x
        yx += dx * y
    return xx, yy, xy + yx


@inlined
def add_force(
    elements: Elements, element: int, point: int, stress: Stress, weight: float, force: Floats
) -> None:
    xx, yy, xy = weight * stress.xx, weight * stress.yy, weight * stress.xy
    for shape in range(6):
        node = load(elements.nodes, 6 * element + shape)
        dx, dy = (
            load(elements.gradients, 12 * point + 2 * shape),
            load(elements.gradients, 12 * point + 2 * shape + 1),
        )
        store(force, 2 * node, load(force, 2 * node) + dx * xx + dy * xy)
        store(force, 2 * node + 1, load(force, 2 * node + 1) + dy * yy + dx * xy)


@inlined
def stress_at(stress: Floats, point: int) -> Stress:
    first = 4 * point
    return Stress(
        load(stress, first), load(stress, first + 1), load(stress, first + 2), load(stress, first + 3)
    )


@inlined
def _less(first: Stress, second: Stress) -> Stress:
    return Stress(first.xx - second.xx, first.yy - second.yy, first.zz - second.zz, first.xy - second.xy)


@inlined
def _plastic_strain(relief: Stress, soil: Soil) -> tuple[Stress, Value]:
    """The strain that relieves a stress, as a tensor and as a shear strain."""
    mean = (relief.xx + relief.yy + relief.zz) * (1 / 3)
    flexibility = 0.5 / soil.shear_modulus
    xx, yy, zz = (
        (relief.xx - mean) * flexibility,
        (relief.yy - mean) * flexibility,
        (relief.zz - mean) * flexibility,
    )
    xy = relief.xy * flexibility
    swell = mean * (1 / (3 * soil.lame_modulus + 2 * soil.shear_modulus))
    shear = sqrt(2.0 * (xx * xx + yy * yy + zz * zz) + 4.0 * xy * xy)
    return Stress(xx + swell, yy + swell, zz + swell, xy), shear


@inlined
def _work(stress: Stress, strain: Stress) -> Value:
    return stress.xx * strain.xx + stress.yy * strain.yy + stress.zz * strain.zz + 2.0 * stress.xy * strain.xy


@hot
def update_stress(
    elements: Elements,
    strength: Strength,
    law: Any,
    viscosity: Viscosity,
    movement: Floats,
    relaxation: Floats,
    before: PointState,
    after: PointState,
    shed: Floats,
    work: Floats,
) -> None:
    """Strain the points from ``before`` to ``after``, and put the force that yielding sheds in ``shed``.

    ``law`` is None for Mohr-Coulomb. ``relaxation`` is the stress that Maxwell arms lose in the step, and
    empty without them. ``work`` gets the plastic work, the viscous work, and the part of that spent on flow.
    """
    plastic_work = viscous_work = viscous_flow = zero_like(movement)
    for dof in range(len(shed)):
        store(shed, dof, 0.0)
    for element in range(len(elements.weight)):
        lame, shear = load(elements.lame_modulus, element), load(elements.shear_modulus, element)
        weight, rate = load(elements.weight, element), load(viscosity.rate, element)
        for point in range(3 * element, 3 * element + 3):
            xx, yy, xy = strain_at(elements, element, point, movement)
            swelling = lame * (xx + yy)
            gain = Stress(swelling + 2.0 * shear * xx, swelling + 2.0 * shear * yy, swelling, shear * xy)
            if len(relaxation):
                gain = _less(gain, stress_at(relaxation, point))
            viscous_work += weight * rate * (gain.xx * xx + gain.yy * yy + gain.xy * xy)
            old = stress_at(before.stress, point)
            trial = Stress(old.xx + gain.xx, old.yy + gain.yy, old.zz + gain.zz, old.xy + gain.xy)
            accumulated = load(before.plastic_strain, point)
            soil = Soil(
                load(strength.cohesion, point),
                load(strength.sin_friction, point),
                load(strength.cos_friction, point),
                load(strength.sin_dilation, point),
                lame,
                shear,
                load(elements.material, element),
            )
            backbone = strength.backbone
            new, loops, fails = slip_parts(backbone, element, point, trial, gain, before.parts, after.parts)
            slides = law is not None or yields(new, soil) or _cracks(strength.tensile, new, point)
            if slides:
                asked, secant = new, secant_soil(backbone, element, point, soil, after.parts)
                new = _respond(law, strength.tensile, asked, secant, point, before, after)
                share_relief(backbone, element, point, asked, new, after.parts)
                accumulated += _plastic_strain(_less(asked, new), secant)[1]
            if loops:
                accumulated += fails / shear
            if slides or loops:
                relief = _less(trial, new)
                flow = _plastic_strain(relief, soil)[0]
                plastic_work += 0.5 * weight * (_work(old, flow) + _work(new, flow))
                relaxed = rate * viscosity.elastic_only  # the viscous stress is shed along with the elastic
                viscous_work -= weight * relaxed * (relief.xx * xx + relief.yy * yy + relief.xy * xy)
                viscous_flow += weight * (rate - relaxed) * _work(relief, flow)
                add_force(elements, element, point, relief, weight * (1.0 + 2.0 * relaxed), shed)
            store(after.stress, 4 * point, new.xx)
            store(after.stress, 4 * point + 1, new.yy)
            store(after.stress, 4 * point + 2, new.zz)
            store(after.stress, 4 * point + 3, new.xy)
            store(after.plastic_strain, point, accumulated)
    store(work, 0, plastic_work)
    store(work, 1, viscous_work)
    store(work, 2, viscous_flow)


def strain_slowly(
    elements: Elements, strength: Strength, law: Any, movement: Floats, before: PointState, after: PointState
) -> None:
    """``update_stress`` without viscosity, for the stress alone."""
    inviscid = Viscosity(np.zeros(len(elements.weight)), False)
    shed, work = movement.copy(), movement[:3].copy()
    update_stress(elements, strength, law, inviscid, movement, movement[:0], before, after, shed, work)


@inlined
def _cracks(tensile: Floats | None, trial: Stress, point: int) -> bool:
    if tensile is None:
        return False
    return anywhere(principal_range(trial)[2] > load(tensile, point))


@inlined
def _respond(
    law: Any,
    tensile: Floats | None,
    trial: Stress,
    soil: Soil,
    point: int,
    before: PointState,
    after: PointState,
) -> Stress:
    """numba compiles only the branches that the types of `law` and `tensile` leave."""
    if law is None:
        if tensile is None:
            return return_stress(trial, soil)
        return return_to_both(trial, soil, load(tensile, point))
    for item in range(before.memory.shape[1]):
        after.memory[point, item] = before.memory[point, item]
    stress = law(trial, soil, load(before.plastic_strain, point), after.memory[point])
    if tensile is None:
        return stress
    return return_to_cut_off(stress, soil, load(tensile, point))


@hot
def add_internal_force(elements: Elements, stress: Floats, scale: float, force: Floats) -> None:
    """Add ``scale`` times ∫ Bᵀ σ to a force."""
    for element in range(len(elements.weight)):
        weight = scale * load(elements.weight, element)
        for point in range(3 * element, 3 * element + 3):
            add_force(elements, element, point, stress_at(stress, point), weight, force)


@hot
def raise_peak_strain(elements: Elements, displacement: Floats, squares: Floats) -> None:
    """Keep the greatest square so far of the engineering shear strain at each element's centre, in whatever
    direction."""
    for element in range(len(elements.weight)):
        half = shear = 0.0
        for point in range(3 * element, 3 * element + 3):
            xx, yy, xy = strain_at(elements, element, point, displacement)
            half, shear = half + xx - yy, shear + xy
        store(squares, element, max(load(squares, element), (half * half + shear * shear) * (1 / 9)))
