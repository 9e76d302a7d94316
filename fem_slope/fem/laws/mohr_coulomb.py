"""Ideal Mohr-Coulomb plasticity in plane strain. Stress is positive in tension."""

from typing import NamedTuple

from fem_slope.fem.solver.lanes import Value, choose, inlined, larger, smaller, sqrt

TINY = 1e-200
Principal = tuple[Value, Value, Value]  # from the greatest to the least


class Stress(NamedTuple):
    """Effective stress in kPa, positive in tension; z is out of the plane."""

    xx: Value
    yy: Value
    zz: Value
    xy: Value


class Soil(NamedTuple):
    """The properties at one point."""

    cohesion: Value
    sin_friction: Value
    cos_friction: Value
    sin_dilation: Value
    lame_modulus: float
    shear_modulus: float
    material: int
    """Its place in the case's materials, from 0."""


@inlined
def principal_range(stress: Stress) -> tuple[Value, Value, Value, Value]:
    """The centre and radius of the in-plane Mohr circle, and the greatest and least principal stresses."""
    centre, half = 0.5 * (stress.xx + stress.yy), 0.5 * (stress.xx - stress.yy)
    radius = sqrt(half * half + stress.xy * stress.xy)
    return centre, radius, larger(centre + radius, stress.zz), smaller(centre - radius, stress.zz)


@inlined
def excess(major: Value, minor: Value, soil: Soil) -> Value:
    """The yield function of a pair of principal stresses."""
    return major - minor + (major + minor) * soil.sin_friction - 2.0 * soil.cohesion * soil.cos_friction


@inlined
def return_stress(trial: Stress, soil: Soil) -> Stress:
    """Return an elastic trial stress to the yield surface, or leave it if it is inside."""
    centre, radius, major, minor = principal_range(trial)
    returned = return_principal(major, trial.xx + trial.yy + trial.zz - major - minor, minor, soil)
    return with_principal(trial, centre, radius, returned, excess(major, minor, soil) > 0.0)


@inlined
def return_principal(major: Value, middle: Value, minor: Value, soil: Soil) -> Principal:
    """For principal stresses that lie outside the yield surface.

    With σ₁ ≥ σ₂ ≥ σ₃, the face is f = σ₁ − σ₃ + (σ₁ + σ₃) sin φ − 2c cos φ, and flow on it is along
    (1 + sin ψ, 0, sin ψ − 1). If flow on that face alone would reorder the stresses, the neighbouring face
    flows too and the stress lands on their edge. Past the apex it lands on the apex, c cot φ.
    """
    opening, closing = 1.0 + soil.sin_dilation, 1.0 - soil.sin_dilation
    shear, swelling = 2.0 * soil.shear_modulus, 2.0 * soil.lame_modulus * soil.sin_dilation
    # Whether σ₁ comes down to σ₂ before σ₃ comes up to it.
    upper = opening * (middle - minor) > closing * (major - middle)

    first = excess(major, minor, soil)
    second = choose(upper, excess(middle, minor, soil), excess(major, middle, soil))
    shared = 2.0 * swelling * soil.sin_friction
    own = shared + 2.0 * shear * (1.0 + soil.sin_friction * soil.sin_dilation)
    cross = shared + shear * choose(
        upper, (1.0 - soil.sin_friction) * closing, (1.0 + soil.sin_friction) * opening
    )
    edge_flow = larger((own * second - cross * first) / (own * own - cross * cross), 0.0)
    face_flow = (first - cross * edge_flow) / own

    flow = face_flow + edge_flow
    major = major - swelling * flow - shear * opening * choose(upper, face_flow, flow)
    middle = middle - swelling * flow - shear * edge_flow * choose(upper, opening, 0.0 - closing)
    minor = minor - swelling * flow + shear * closing * choose(upper, flow, face_flow)

    intercept = soil.cohesion * soil.cos_friction
    past_apex = (major + minor) * soil.sin_friction > 2.0 * intercept
    apex = intercept / larger(soil.sin_friction, TINY)
    return choose(past_apex, apex, major), choose(past_apex, apex, middle), choose(past_apex, apex, minor)


@inlined
def with_principal(
    trial: Stress, centre: Value, radius: Value, principal: Principal, outside: Value
) -> Stress:
    """Where it is `outside`, the trial stress with these principal values in its own principal directions."""
    major, middle, minor = principal
    high = choose(trial.zz > centre + radius, middle, major)
    low = choose(centre - radius > trial.zz, middle, minor)
    shrink = choose(radius > TINY, 0.5 * (high - low) / radius, 0.0)
    half = 0.5 * (trial.xx - trial.yy) * shrink
    return Stress(
        choose(outside, 0.5 * (high + low) + half, trial.xx),
        choose(outside, 0.5 * (high + low) - half, trial.yy),
        choose(outside, major + middle + minor - high - low, trial.zz),
        choose(outside, trial.xy * shrink, trial.xy),
    )
