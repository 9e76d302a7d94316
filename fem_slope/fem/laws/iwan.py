"""Hysteretic soil: Iwan's parts side by side on the deviatoric stress, each elastic and ideally plastic.

Part i has a share wᵢ of the shear modulus. Its state uᵢ is the stress that the whole modulus would carry at
its elastic strain, so the soil's deviator is Σ wᵢ uᵢ, and the part slips at |uᵢ| = Lᵢ, as von Mises has it.
Such parts obey Masing's rules. Mohr-Coulomb plasticity acts on their sum, as a slider in series with them.
"""

from typing import NamedTuple

import numpy as np

from fem_slope.fem.laws.mohr_coulomb import TINY, Soil, Stress
from fem_slope.fem.solver.lanes import (
    Value,
    anywhere,
    choose,
    hot,
    inlined,
    lane,
    larger,
    load,
    load_four,
    packed,
    shuffler,
    smaller,
    sqrt,
    store,
    zero_like,
)
from fem_slope.support.arrays import Floats, Ints

ROOT_THREE = 3**0.5
GROUP = 4


class Backbone(NamedTuple):
    """Element e has parts ``start[e]`` to ``start[e + 1] - 1``, in the order in which they slip.

    An element has whole groups of them. Their states take three numbers a part at each of its points.
    """

    start: Ints
    limit: Floats  # L, in kPa
    share: Floats  # w, for one sample or a batch

    def at(self, elements: Ints) -> "Backbone | None":
        """None if they have no parts."""
        counts = np.diff(self.start)[elements]
        start = np.r_[0, counts.cumsum()]
        parts = np.repeat(self.start[elements] - start[:-1], counts) + np.arange(start[-1])
        return Backbone(start, self.limit[parts], packed(self.share[parts])) if len(parts) else None

    def secant(self, elastic_stress: Floats) -> Floats:
        """G / Gmax of each element of one sample, at the strain where Gmax would give this stress."""
        counts = np.diff(self.start)
        owner = np.repeat(np.arange(len(counts)), counts)
        lost = self.share * np.maximum(1 - self.limit / np.maximum(elastic_stress, TINY)[owner], 0)
        return 1 - np.bincount(owner, lost, len(counts)).astype(float)


class Deviator(NamedTuple):
    """On axes along which its length is √J₂."""

    half: Value  # (xx − yy) / 2
    shear: Value  # xy
    out: Value  # (2 zz − xx − yy) / 2√3


@inlined
def _deviator(stress: Stress) -> Deviator:
    out = (2.0 * stress.zz - stress.xx - stress.yy) * (0.5 / ROOT_THREE)
    return Deviator(0.5 * (stress.xx - stress.yy), stress.xy, out)


@inlined
def _dot(first: Deviator, second: Deviator) -> Value:
    return first.half * second.half + first.shear * second.shear + first.out * second.out


@inlined
def _times(u: Deviator, factor: Value) -> Deviator:
    return Deviator(factor * u.half, factor * u.shear, factor * u.out)


@inlined
def _plus(u: Deviator, factor: Value, v: Deviator) -> Deviator:
    return Deviator(u.half + factor * v.half, u.shear + factor * v.shear, u.out + factor * v.out)


# A batch is vectorised across its samples, and a single sample across each group of four parts. So below,
# a `part` counts groups if `parts`, the states, are those of one sample.
_halves, _neighbours = shuffler(2, 3, 0, 1), shuffler(1, 0, 3, 2)


@inlined
def _of(values: Floats, part: int, parts: Floats) -> Value:
    if parts.ndim == 1:
        return load_four(values, part)
    return load(values, part)


@inlined
def _total(value: Value, parts: Floats) -> Value:
    if parts.ndim == 1:
        pairs = value + _halves(value)
        return lane(pairs + _neighbours(pairs), 0)
    return value


@inlined
def _last(value: Value, parts: Floats) -> Value:
    if parts.ndim == 1:
        return lane(value, GROUP - 1)
    return value


@inlined
def _get(parts: Floats, row: int) -> Deviator:
    return Deviator(
        _of(parts, 3 * row, parts), _of(parts, 3 * row + 1, parts), _of(parts, 3 * row + 2, parts)
    )


@inlined
def _put(parts: Floats, row: int, u: Deviator) -> None:
    store(parts, 3 * row, u.half)
    store(parts, 3 * row + 1, u.shear)
    store(parts, 3 * row + 2, u.out)


@inlined
def _span(backbone: Backbone, element: int, point: int, parts: Floats) -> tuple[int, int, int]:
    """The element's first part, the one past its last, and what to add to either for the point's row."""
    size = GROUP if parts.ndim == 1 else 1
    first, stop = load(backbone.start, element) // size, load(backbone.start, element + 1) // size
    return first, stop, 2 * first + (point - 3 * element) * (stop - first)


@inlined
def has_parts(backbone: Backbone | None, element: int) -> bool:
    if backbone is None:
        return False
    return load(backbone.start, element + 1) > load(backbone.start, element)


@inlined
def slip_parts(
    backbone: Backbone | None,
    element: int,
    point: int,
    trial: Stress,
    gain: Stress,
    before: Floats,
    after: Floats,
) -> tuple[Stress, bool, Value]:
    """Load the parts by the elastic `gain`. Gives the stress, whether any part has slipped, and by how much
    the last has, in kPa: that is failure, where the slip of the others is only a loop."""
    if backbone is None:
        return trial, False, 0.0
    first, stop, offset = _span(backbone, element, point, after)
    step, nothing = _deviator(gain), 0.0 * _of(backbone.share, 0, after)
    relief, slipped, excess = Deviator(nothing, nothing, nothing), False, nothing
    for part in range(first, stop):
        u, limit = _plus(_get(before, part + offset), 1.0, step), _of(backbone.limit, part, after)
        square, excess = _dot(u, u), nothing
        if anywhere(square > limit * limit):
            size = sqrt(square)
            lost = larger(1.0 - limit / size, 0.0)
            relief, slipped = _plus(relief, lost * _of(backbone.share, part, after), u), True
            u, excess = _times(u, 1.0 - lost), lost * size
        _put(after, part + offset, u)
    half, out = _total(relief.half, after), _total(relief.out, after) * (1.0 / ROOT_THREE)
    shear = trial.xy - _total(relief.shear, after)
    stress = Stress(trial.xx - half + out, trial.yy + half + out, trial.zz - 2.0 * out, shear)
    return stress, slipped, _last(excess, after)


@inlined
def _reach(backbone: Backbone, first: int, stop: int, offset: int, parts: Floats) -> tuple[Value, Value]:
    """The state of the last part, and the stress that the backbone has at that strain."""
    last = _get(parts, stop - 1 + offset)
    reach, stress = sqrt(_last(_dot(last, last), parts)) + TINY, 0.0 * last.half
    for part in range(first, stop):
        stress += _of(backbone.share, part, parts) * smaller(reach, _of(backbone.limit, part, parts))
    return reach, _total(stress, parts)


@inlined
def secant_soil(backbone: Backbone | None, element: int, point: int, soil: Soil, parts: Floats) -> Soil:
    """The soil as the slider meets it. In steady flow the parts give way at their secant modulus, so a
    return with that one has the right plastic strain, and so the right dilation."""
    if backbone is None:
        return soil
    first, stop, offset = _span(backbone, element, point, parts)
    shear = soil.shear_modulus + zero_like(parts)
    if stop > first:
        reach, stress = _reach(backbone, first, stop, offset, parts)
        shear = shear * (stress / reach)
    lame = soil.lame_modulus + (soil.shear_modulus - shear) * (2 / 3)
    return Soil(
        soil.cohesion, soil.sin_friction, soil.cos_friction, soil.sin_dilation, lame, shear, soil.material
    )


@inlined
def share_relief(
    backbone: Backbone | None, element: int, point: int, asked: Stress, allowed: Stress, parts: Floats
) -> None:
    """Unload the parts in proportion, so that they sum to the stress that the slider has `allowed`. Left
    loaded, they would have nothing to give when the confinement, and so the strength, rose again."""
    if backbone is None:
        return
    first, stop, offset = _span(backbone, element, point, parts)
    if stop > first:
        old, new = _deviator(asked), _deviator(allowed)
        kept = (_dot(new, old) + TINY) / (_dot(old, old) + TINY)
        reach, stress = _reach(backbone, first, stop, offset, parts)
        turn = _times(_plus(new, 0.0 - kept, old), 1.0 / stress)
        for part in range(first, stop):
            u = _times(_get(parts, part + offset), kept)
            _put(parts, part + offset, _plus(u, smaller(reach, _of(backbone.limit, part, parts)), turn))


@inlined
def _stress_at(stress: Floats, point: int) -> Deviator:
    at = 4 * point
    return _deviator(
        Stress(load(stress, at), load(stress, at + 1), load(stress, at + 2), load(stress, at + 3))
    )


@hot
def place_on_backbone(backbone: Backbone, stress: Floats, parts: Floats) -> None:
    """Give the parts the state in which steady loading from nothing would leave them, at this stress."""
    for point in range(len(stress) // 4):
        first, stop, offset = _span(backbone, point // 3, point, parts)
        target = _stress_at(stress, point)
        size = sqrt(_dot(target, target)) + TINY
        # The backbone is the lowest of its lines, so its inverse is the highest of theirs.
        reach = carried = zero_like(stress)
        slope = carried + 1.0
        for part in range(load(backbone.start, point // 3), load(backbone.start, point // 3 + 1)):
            reach = larger(reach, choose(slope > 1e-12, (size - carried) / slope, 0.0))
            carried += load(backbone.share, part) * load(backbone.limit, part)
            slope -= load(backbone.share, part)
        for part in range(first, stop):
            held = smaller(reach, _of(backbone.limit, part, parts))
            _put(parts, part + offset, _times(target, held / size))


@hot
def locked_energy(backbone: Backbone, compliance: Floats, parts: Floats) -> float:
    """What the parts of one sample hold against each other. `compliance` is each element's area / 6 G."""
    energy = 0.0
    for point in range(3 * len(compliance)):
        first, stop, offset = _span(backbone, point // 3, point, parts)
        held = 0.0 * load_four(backbone.share, 0)
        sums = Deviator(held, held, held)
        for part in range(first, stop):
            u, share = _get(parts, part + offset), _of(backbone.share, part, parts)
            sums, held = _plus(sums, share, u), held + share * _dot(u, u)
        total = Deviator(_total(sums.half, parts), _total(sums.shear, parts), _total(sums.out, parts))
        energy += load(compliance, point // 3) * (_total(held, parts) - _dot(total, total))
    return energy
