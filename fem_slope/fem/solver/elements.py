"""Loops over the elements: stress, yielding and nodal force.

Point ``3 * element + k`` is an element's quadrature point nearest its corner k. Stress arrays hold four
values a point, in the order of ``Stress``.
"""

from typing import Any, NamedTuple

import numpy as np

from fem_slope.fem.laws.cut_off import return_to_both, return_to_cut_off
from fem_slope.fem.laws.iwan import (
    Backbone,
    has_parts,
    place_on_backbone,
    secant_soil,
    share_relief,
    slip_parts,
)
from fem_slope.fem.laws.mohr_coulomb import Soil, Stress, excess, principal_range, return_stress
from fem_slope.fem.solver.lanes import (
    Value,
    add,
    anywhere,
    hot,
    inlined,
    larger,
    load,
    packed,
    shared,
    smaller,
    sqrt,
    store,
    zero_like,
    zeros,
)
from fem_slope.fem.solver.triangle import Elements, Strain, add_forces, strain_at_centre, strains_in
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.bundles import bundle

# A point is near to yielding within this many of its last gain of stress, plus this share of its shear.
NEAR_GAINS, NEAR_SHARE = 2.0, 0.02


@bundle
class Strength(NamedTuple):
    """At each point, for one sample or a batch."""

    cohesion: Floats
    sin_friction: Floats
    cos_friction: Floats
    sin_dilation: Floats
    tensile: Floats | None = None  # the same for every sample; None if no point has a cut-off
    backbone: Backbone | None = None  # None unless the soil is hysteretic


@bundle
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


@bundle
class Viscosity(NamedTuple):
    """Stiffness-proportional damping, as it enters one time step."""

    rate: Floats  # b / Δt for each element
    elastic_only: bool  # whether it acts on the elastic strain rate alone
    relaxation: Floats  # the stress that Maxwell arms lose in the step; empty without them


@bundle
class Effects(NamedTuple):
    """What yielding adds to, beside the state that it leaves."""

    shed: Floats  # the nodal force
    work: Floats  # the plastic work, the viscous work, and the part of that spent on flow
    near: Ints  # for each element or spring: whether it has yielded, or may in the next step
    slack: Floats  # for each element: how far the yield function can rise before it is near to yielding
    reliefs: Floats  # room for the stresses of one element

    @classmethod
    def blank(cls, dofs: int, count: int, width: int = 1) -> "Effects":
        """For `count` elements or springs."""
        near = np.ones(count, np.uint8)
        return cls(zeros(dofs, width), zeros(4, width), near, zeros(count, width), zeros(12, width))


@inlined
def stress_at(stress: Floats, point: int) -> Stress:
    first = 4 * point
    return Stress(
        load(stress, first), load(stress, first + 1), load(stress, first + 2), load(stress, first + 3)
    )


@inlined
def put_stress(stress: Floats, point: int, value: Stress) -> None:
    for component in range(4):
        store(stress, 4 * point + component, value[component])


@inlined
def plus(first: Stress, second: Stress) -> Stress:
    return Stress(first.xx + second.xx, first.yy + second.yy, first.zz + second.zz, first.xy + second.xy)


@inlined
def work_on(stress: Stress, strain: Strain) -> Value:
    return stress.xx * strain.xx + stress.yy * strain.yy + stress.xy * strain.xy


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


@shared
def update_stress(
    elements: Elements,
    chosen: Ints,
    strength: Strength,
    law: Any,
    viscosity: Viscosity,
    movement: Floats,
    before: PointState,
    after: PointState,
    effects: Effects,
) -> bool:
    """Strain the points of the `chosen` elements from `before` to `after`, and say whether any has yielded.

    ``law`` is None for Mohr-Coulomb.
    """
    zero, backbone, any_yields = zero_like(movement), strength.backbone, False
    plastic_work = viscous_work = viscous_flow = zero
    nothing, relaxation = Stress(zero, zero, zero, zero), viscosity.relaxation
    for place in range(len(chosen)):
        element = load(chosen, place)
        lame, shear = load(elements.lame_modulus, element), load(elements.shear_modulus, element)
        weight, rate = load(elements.weight, element), load(viscosity.rate, element)
        relaxed = rate * viscosity.elastic_only  # the viscous stress is shed along with the elastic
        strains = strains_in(elements, element, movement)
        sheds, slack, swing = False, zero + np.inf, zero
        for corner in range(3):
            point, strain = 3 * element + corner, strains[corner]
            old, gain = stress_at(before.stress, point), elastic_gain(strain, lame, shear, relaxation, point)
            trial, viscous_work = plus(old, gain), viscous_work + weight * rate * work_on(gain, strain)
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
            new, loops, fails = slip_parts(backbone, element, point, trial, gain, before.parts, after.parts)
            over, short = _overstress(law, strength.tensile, new, soil, point)
            slides, slack, swing = anywhere(over > 0.0), smaller(slack, short), larger(swing, squared(gain))
            if slides:
                asked, secant = new, secant_soil(backbone, element, point, soil, after.parts)
                new = _respond(law, strength.tensile, asked, secant, point, before, after)
                share_relief(backbone, element, point, asked, new, after.parts)
                accumulated += _plastic_strain(_less(asked, new), secant)[1]
            if loops:
                accumulated += fails / shear
            if slides or loops:
                for other in range(0 if sheds else 3):
                    put_stress(effects.reliefs, other, nothing)
                relief, sheds = _less(trial, new), True
                put_stress(effects.reliefs, corner, relief)
                flow = _plastic_strain(relief, soil)[0]
                plastic_work += 0.5 * weight * (_work(old, flow) + _work(new, flow))
                viscous_work -= weight * relaxed * work_on(relief, strain)
                viscous_flow += weight * (rate - relaxed) * _work(relief, flow)
            put_stress(after.stress, point, new)
            store(after.plastic_strain, point, accumulated)
        if sheds:
            reliefs = stresses_in(effects.reliefs, 0)
            add_forces(elements, element, reliefs, weight * (1.0 + 2.0 * relaxed), effects.shed)
        near = anywhere(NEAR_GAINS * sqrt(swing) > slack)
        effects.near[element], any_yields = near | sheds | has_parts(backbone, element), any_yields | sheds
        store(effects.slack, element, slack)
    add(effects.work, 0, plastic_work)
    add(effects.work, 1, viscous_work)
    add(effects.work, 2, viscous_flow)
    return any_yields


def strain_slowly(
    elements: Elements, strength: Strength, law: Any, movement: Floats, before: PointState, after: PointState
) -> None:
    """``update_stress`` everywhere and without viscosity, for the stress alone."""
    count = len(elements.weight)
    inviscid = Viscosity(np.zeros(count), False, movement[:0])
    effects = Effects.blank(len(movement), count, movement[0].size)
    every = np.arange(count, dtype=np.uint32)
    update_stress(elements, every, strength, law, inviscid, movement, before, after, effects)


@inlined
def _overstress(
    law: Any, tensile: Floats | None, stress: Stress, soil: Soil, point: int
) -> tuple[Value, Value]:
    """How far a stress is past the strength, and how far it is from being near to that."""
    if law is not None:
        return 1.0, -1.0
    _, _, major, minor = principal_range(stress)
    over = excess(major, minor, soil)
    if tensile is not None:
        over = larger(over, major - load(tensile, point))
    return over, -1.0 * over - NEAR_SHARE * (major - minor)


@inlined
def elastic_gain(strain: Strain, lame: float, shear: float, relaxation: Floats, point: int) -> Stress:
    swelling = lame * (strain.xx + strain.yy)
    gain = Stress(
        swelling + 2.0 * shear * strain.xx, swelling + 2.0 * shear * strain.yy, swelling, shear * strain.xy
    )
    return _less(gain, stress_at(relaxation, point)) if len(relaxation) else gain


@inlined
def squared(stress: Stress) -> Value:
    return _work(stress, stress)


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


@inlined
def stresses_in(stress: Floats, element: int) -> tuple[Stress, Stress, Stress]:
    return (
        stress_at(stress, 3 * element),
        stress_at(stress, 3 * element + 1),
        stress_at(stress, 3 * element + 2),
    )


@shared
def add_internal_force(elements: Elements, stress: Floats, scale: float, force: Floats) -> None:
    """Add ``scale`` times ∫ Bᵀ σ to a force."""
    for element in range(len(elements.weight)):
        add_forces(
            elements, element, stresses_in(stress, element), scale * load(elements.weight, element), force
        )


@hot
def raise_peak_strain(elements: Elements, displacement: Floats, squares: Floats) -> None:
    """Keep the greatest square so far of the engineering shear strain at each element's centre, in whatever
    direction."""
    for element in range(len(elements.weight)):
        xx, yy, xy = strain_at_centre(elements, element, displacement)
        store(squares, element, larger(load(squares, element), (xx - yy) * (xx - yy) + xy * xy))
