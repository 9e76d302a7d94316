"""What a tensile strength leaves of the shear strength on a plane.

No Mohr circle may pass the cut-off. So near it the envelope is the largest circle that touches both the
cut-off and the line of strength.
"""

import math

from fem_slope.support.compiled import LEAN, kernel


@kernel(forceinline=True, **LEAN)
def cut_off_shear(cohesion: float, tan_friction: float, tensile_strength: float, normal: float) -> float:
    shear, secant = cohesion + tan_friction * max(normal, 0.0), math.sqrt(1.0 + tan_friction * tan_friction)
    radius, room = (
        (cohesion - tensile_strength * tan_friction) * (secant + tan_friction),
        normal + tensile_strength,
    )
    # With no cut-off short of the apex, the radius is negative or not a number.
    if radius > 0.0 and room < radius * (1.0 - tan_friction / secant):
        return min(shear, math.sqrt(max(room * (2.0 * radius - room), 0.0)))
    return shear
