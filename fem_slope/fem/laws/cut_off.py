"""Mohr-Coulomb plasticity with a limit on the greatest principal stress. Flow on that limit is associated."""

from fem_slope.fem.laws.mohr_coulomb import (
    Principal,
    Soil,
    Stress,
    excess,
    principal_range,
    return_principal,
    with_principal,
)
from fem_slope.fem.solver.lanes import Value, choose, inlined, larger, smaller


@inlined
def _crack(major: Value, middle: Value, minor: Value, soil: Soil, limit: float) -> Principal:
    """The return to the cut-off alone. Each principal stress that reaches it opens a crack of its own."""
    lame, shear = soil.lame_modulus, soil.shear_modulus
    first = larger(major - limit, 0.0) * (lame / (lame + 2.0 * shear))
    second = larger(middle - first - limit, 0.0) * (0.5 * lame / (lame + shear))
    return smaller(major, limit), smaller(middle - first, limit), smaller(minor - first - second, limit)


@inlined
def return_to_cut_off(trial: Stress, soil: Soil, limit: float) -> Stress:
    centre, radius, major, minor = principal_range(trial)
    cracked = _crack(major, trial.xx + trial.yy + trial.zz - major - minor, minor, soil, limit)
    return with_principal(trial, centre, radius, cracked, major > limit)


@inlined
def return_to_both(trial: Stress, soil: Soil, limit: float) -> Stress:
    """To one surface, if that satisfies the other. If neither does, to where they meet."""
    centre, radius, major, minor = principal_range(trial)
    middle = trial.xx + trial.yy + trial.zz - major - minor
    cracked, sheared = _crack(major, middle, minor, soil, limit), return_principal(major, middle, minor, soil)
    least = (limit * (1.0 + soil.sin_friction) - 2.0 * soil.cohesion * soil.cos_friction) / (
        1.0 - soil.sin_friction
    )
    poisson = 0.5 * soil.lame_modulus / (soil.lame_modulus + soil.shear_modulus)
    between = smaller(larger(middle - poisson * (major - limit + minor - least), least), limit)
    shears, cracks = excess(cracked[0], cracked[2], soil) > 0.0, sheared[0] > limit
    returned = (
        choose(shears, smaller(sheared[0], limit), cracked[0]),
        choose(shears, choose(cracks, between, sheared[1]), cracked[1]),
        choose(shears, choose(cracks, least, sheared[2]), cracked[2]),
    )
    return with_principal(
        trial, centre, radius, returned, larger(excess(major, minor, soil), major - limit) > 0.0
    )
