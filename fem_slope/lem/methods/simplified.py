"""The methods that neglect interslice shear: Ordinary, Bishop and Janbu."""

import math
from typing import Any

from fem_slope.lem.layout import Arc
from fem_slope.support.arrays import Structs
from fem_slope.support.compiled import LEAN, kernel

# A driving force below this share of its gross terms is rounding, and Fs is unbounded.
NO_DRIVE = 1e-7


@kernel(forceinline=True, **LEAN)
def _passive_normal(piece: Any) -> float:
    return piece.passive_vertical * piece.cos - piece.passive_horizontal * piece.sin


@kernel(**LEAN)
def ordinary(slices: Structs, arc: Arc) -> float:
    """Moments about the centre with N' = W cos(alpha) - u l, and each slice's true arms.

    Passive forces are divided by Fs, and so is the friction that they raise, which makes a quadratic.
    """
    resisting = driving = gross = raised = 0.0
    for piece in slices:
        arm = (arc.y - piece.y) * piece.cos + (piece.x - arc.x) * piece.sin
        piece.normal = piece.vertical * piece.cos - piece.horizontal * piece.sin
        own = piece.normal - piece.active_vertical * piece.cos + piece.active_horizontal * piece.sin
        if piece.cohesion + own * piece.friction < 0.0:
            piece.cohesion = piece.friction = 0.0
        resisting += arm * (piece.cohesion + piece.normal * piece.friction)
        term = arm * (piece.vertical * piece.sin + piece.horizontal * piece.cos) - piece.moment
        driving += term
        gross += abs(term)
        if piece.held:
            resisting -= arm * (piece.passive_vertical * piece.sin + piece.passive_horizontal * piece.cos)
            resisting += piece.passive_moment
            raised += arm * _passive_normal(piece) * piece.friction
    if driving <= NO_DRIVE * gross:
        return math.inf
    if raised == 0.0:
        fs = resisting / driving
    else:
        fs = (resisting + math.sqrt(resisting**2 + 4.0 * raised * driving)) / (2.0 * driving)
    for piece in slices:
        if piece.held and fs > 0.0:
            piece.normal += _passive_normal(piece) / fs
    return 0.0 if fs < 0.0 else fs


@kernel(**LEAN)
def without_shear(slices: Structs, arc: Arc) -> float:
    """Bishop's Fs about the centre of `arc`, or Janbu's uncorrected one if it has no radius.

    Each slice is in vertical equilibrium and leaves a horizontal force over. Janbu sums those forces
    and Bishop their moments, which takes in the arm of the normal force where a base is off the circle:

        sum(arm (c l + V tan(phi) / cos(alpha)) / (Fs cos(alpha) + tan(phi) sin(alpha))) = driving
    Passive forces, divided by Fs, are part of V and of the driving sum.
    """
    driving = gross = pole = fs = held = 0.0
    for piece in slices:
        arm = arc.y - piece.y if arc.radius > 0.0 else 1.0
        secant = 1.0 / piece.cos
        term = arm * (piece.vertical * piece.sin * secant + piece.horizontal)
        if arc.radius > 0.0:
            term -= piece.moment
        driving += term
        gross += abs(term)
        # The numerator waits in the place of the thrust, which these methods do not find.
        piece.thrust = arm * (piece.cohesion + piece.vertical * piece.friction * secant)
        pole = max(pole, -piece.friction * piece.sin * secant)
        fs += piece.thrust * secant
        if piece.held:
            held -= arm * (piece.passive_vertical * piece.sin * secant + piece.passive_horizontal)
            held += piece.passive_moment if arc.radius > 0.0 else 0.0
            piece.normal = arm * piece.passive_vertical * piece.friction * secant
            fs += abs(piece.normal)
    if driving <= NO_DRIVE * gross:
        return math.inf
    fs = max((fs + abs(held)) / driving, 1.5 * pole)
    for _ in range(80):
        if fs < 1e-9:
            return 0.0
        total, slope = held / fs, held / fs**2
        for piece in slices:
            inverse = 1.0 / (fs * piece.cos + piece.friction * piece.sin)
            total += piece.thrust * inverse
            slope += piece.thrust * inverse * inverse * piece.cos
            if piece.held:
                total += piece.normal * inverse / fs
                slope += piece.normal * inverse / fs * (inverse * piece.cos + 1.0 / fs)
        # Newton on the reciprocal of the sum, which is nearly linear in Fs; never across the pole.
        step = total * (total / driving - 1.0) / slope
        if abs(step) <= 1e-6 * (fs - pole):
            return fs + step
        fs = max(fs + step, pole + 0.1 * (fs - pole))
    return math.nan


@kernel(**LEAN)
def store_normals(slices: Structs, fs: float) -> None:
    """Normal forces from the vertical equilibrium of each slice."""
    mobilised = 1.0 / fs if fs > 0.0 else 0.0
    for piece in slices:
        m_alpha = piece.cos + mobilised * piece.friction * piece.sin
        piece.normal = (
            piece.vertical + mobilised * (piece.passive_vertical - piece.cohesion * piece.sin)
        ) / m_alpha


@kernel(**LEAN)
def janbu_correction(slices: Structs, curved: bool) -> float:
    """The factor f0 = 1 + b (d/L - 1.4 (d/L)^2), held at its peak for deeper surfaces."""
    first, last = slices[0], slices[-1]
    x, y = first.x - 0.5 * first.width, first.y - 0.5 * first.length * first.sin
    run, rise = last.x + 0.5 * last.width - x, last.y + 0.5 * last.length * last.sin - y
    sag = 0.0
    cohesive = frictional = False
    for piece in slices:
        across, up = piece.x + 0.5 * piece.width - x, piece.y + 0.5 * piece.length * piece.sin - y
        sag = max(sag, across * rise - up * run)
        cohesive |= piece.cohesion > 0.0
        frictional |= piece.friction > 0.0
    depth = min(sag / (run * run + rise * rise), 1.0 / 2.8)
    factor = 0.5 if curved or (cohesive and frictional) else 0.69 if cohesive else 0.31
    return 1.0 + factor * (depth - 1.4 * depth * depth)
