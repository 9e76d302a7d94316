"""Strength along slip surfaces, where a material has more to it than one c and one φ.

A search ranks surfaces by each point's line of strength at each instant. On the surface that it chooses, the
resistance is then summed from the models themselves, at the normal stress and plastic strain of each piece.
"""

import math
from typing import Any

import numpy as np

from fem_slope.case.model import Case
from fem_slope.fem.laws.strength import least_normals, point_sites
from fem_slope.fem.model import Model
from fem_slope.fem.safety.pieces import COS_2THETA, SIGNED_LENGTH, SIN_2THETA, Pieces
from fem_slope.fem.safety.surface_forces import OPENING_COST, Instants, by_element
from fem_slope.fem.solver.lanes import hot
from fem_slope.ground.properties import Properties, mean_properties, sample_of
from fem_slope.ground.sampled import StrengthBasis
from fem_slope.ground.strength.asking import line_of, lines_at, shear_strength, under_shaking
from fem_slope.ground.strength.line import Line, Place
from fem_slope.ground.strength.tension import cut_off_shear
from fem_slope.ground.variability import Variability
from fem_slope.support.arrays import Floats, Ints, Structs
from fem_slope.support.compiled import LEAN, kernel

PROBES = 400  # for each material
# The normal stress on a critical surface, as a share of the mean stress in the plane.
USUAL_NORMAL = 0.85
COHESION, TAN_FRICTION = 9, 12  # the first of their rows in a history


def is_plain(case: Case) -> np.ndarray:
    """For each material, whether one c and one φ are all of its strength in the finite elements."""
    kinds = mean_properties(case).all_kinds
    return (kinds["models"] == 0) & np.isinf(kinds["tensile_strength"])


def surface_basis(case: Case, model: Model, inputs: Variability) -> StrengthBasis:
    """Good for any state that shaking may bring a point to."""
    sites, plain, generator = point_sites(case, model), is_plain(case), np.random.default_rng(0)
    present = [material for material in case.section.materials if not plain[material]]
    chosen = [generator.choice(np.flatnonzero(sites["material"] == each), PROBES) for each in present]
    probes = sites[np.array(chosen, dtype=np.int64).ravel()]
    stress = np.abs(probes["vertical_stress"]) + case.section.relief
    probes["normal"] = stress * generator.uniform(0.1, 1.5, len(probes)) ** 2
    probes["plastic_strain"] = 10 ** generator.uniform(-4, 0.3, len(probes))
    if any(each.changes_when_shaken for each in case.materials.values()):
        probes[::2] = under_shaking(probes[::2])
        probes["excess"][::2] = generator.uniform(-0.3, 1.3, len(probes[::2])).clip(0, 1)
    return StrengthBasis.of(case, inputs, probes, plain)


class ModelledStrength:
    def __init__(self, case: Case, model: Model, basis: StrengthBasis) -> None:
        self._soil, sites, self._basis = mean_properties(case), point_sites(case, model), basis
        self._sites = {False: sites, True: under_shaking(sites)}
        kinds = self._soil.kinds[model.point_material]
        self._tensile = kinds["tensile_strength"][::3].astype(np.float32)
        self._changing = np.flatnonzero(
            kinds["curved"] | kinds["softens"] | kinds["liquefies"] * sites["saturated"]
        )
        self._least = np.maximum(least_normals(self._soil, sites[self._changing]), 0)
        self._lines = {
            shaken: np.hstack([each.reshape(-1, 3) for each in lines_at(self._soil.as_batch(), own)])
            for shaken, own in self._sites.items()
        }

    def history(self, instants: Instants) -> Floats:
        """That of `by_element` in one group, and then rows of each point's c and tan φ."""
        (history,) = groups = by_element(instants.stress, extra_rows=6, together=len(instants.stress))
        history[:, COHESION:] = self._lines[instants.shaken][..., None]
        _renew(self._soil, self._sites[instants.shaken], self._changing, self._least, instants, history)
        return groups

    def scan(self, pieces: Pieces, groups: Floats) -> tuple[Floats, Floats]:
        (history,) = groups
        resisting, driving, opening = np.zeros((3, len(pieces.start) - 1, history.shape[2]), dtype=np.float32)
        _scan(pieces, self._tensile, history, resisting, driving, opening)
        return np.maximum(resisting, OPENING_COST * opening), driving

    def resistance(self, pieces: Pieces, instants: Instants, surfaces: Ints) -> Floats:
        """Of the materials that are not plain, on each instant's surface: at the means, then by pilot."""
        totals = np.zeros((len(surfaces), 1 + self._basis.pilots.samples))
        _sum_resistance(
            self._soil, self._basis, self._sites[instants.shaken], pieces, instants, surfaces, totals
        )
        return totals


@kernel(**LEAN)
def _renew(
    soil: Properties, sites: Structs, points: Ints, least: Floats, instants: Instants, history: Floats
) -> None:
    strain, excess = instants.plastic_strain, instants.excess
    for row in range(len(points)):
        point = points[row]
        own, corner = history[point // 3], point % 3
        kind, line, before = soil.kinds[sites[point].material], Line(0.0, 0.0), -1.0
        for now in range(history.shape[2]):
            ru: Any = np.float64(excess[now, point]) if excess.size else 0.0
            if kind.curved or kind.softens or ru != before:
                normal, before = max(-USUAL_NORMAL * own[corner, now], least[row]), ru
                strained: Any = np.float64(strain[now, point]) if strain.size else 0.0
                line = line_of(soil, sites[point], strained, normal, ru)
            own[COHESION + corner, now], own[TAN_FRICTION + corner, now] = line


@hot
def _scan(
    pieces: Pieces, tensile: Floats, history: Floats, resisting: Floats, driving: Floats, opening: Floats
) -> None:
    geometry = pieces.geometry
    zero: Any = np.float32(0)
    for surface in range(len(resisting)):
        for piece in range(pieces.start[surface], pieces.start[surface + 1]):
            own, limit = history[pieces.element[piece]], tensile[pieces.element[piece]]
            a, b, c = geometry[piece, 0], geometry[piece, 1], geometry[piece, 2]
            cosine, sine = geometry[piece, COS_2THETA], geometry[piece, SIN_2THETA]
            length = geometry[piece, SIGNED_LENGTH]
            for now in range(history.shape[2]):
                mean = a * own[0, now] + b * own[1, now] + c * own[2, now]
                half = a * own[3, now] + b * own[4, now] + c * own[5, now]
                shear = a * own[6, now] + b * own[7, now] + c * own[8, now]
                cohesion = max(a * own[9, now] + b * own[10, now] + c * own[11, now], zero)
                friction = max(a * own[12, now] + b * own[13, now] + c * own[14, now], zero)
                normal = half * cosine + shear * sine - mean
                strength = cohesion + friction * max(normal, zero)
                if limit < math.inf:
                    strength = np.float32(cut_off_shear(cohesion, friction, limit, normal))
                resisting[surface, now] += abs(length) * strength
                opening[surface, now] += abs(length) * max(
                    -cohesion - friction * normal, -limit - normal, zero
                )
                driving[surface, now] += length * (shear * cosine - half * sine)


@kernel(**LEAN)
def _sum_resistance(
    soil: Properties,
    basis: StrengthBasis,
    sites: Structs,
    pieces: Pieces,
    instants: Instants,
    surfaces: Ints,
    totals: Floats,
) -> None:
    for now in range(len(surfaces)):
        for piece in range(pieces.start[surfaces[now]], pieces.start[surfaces[now] + 1]):
            first, geometry = 3 * pieces.element[piece], pieces.geometry[piece]
            material, zone = sites[first].material, sites[first].zone
            if basis.plain[material]:
                continue
            y = below_top = vertical = normal = strain = excess = nearness = loading = nearest = 0.0
            for corner in range(3):
                site, weight, at = sites[first + corner], np.float64(geometry[corner]), 4 * (first + corner)
                y, below_top = y + weight * site.y, below_top + weight * site.below_top
                vertical += weight * site.vertical_stress
                xx, yy, xy = (
                    instants.stress[now, at],
                    instants.stress[now, at + 1],
                    instants.stress[now, at + 3],
                )
                normal += weight * (
                    0.5 * (xx - yy) * geometry[COS_2THETA] + xy * geometry[SIN_2THETA] - 0.5 * (xx + yy)
                )
                if weight > nearest:
                    loading, nearest = site.loading, weight
                # Plastic strain and ru are too uneven to extrapolate.
                nearness += max(weight, 0.0)
                if instants.plastic_strain.size:
                    strain += max(weight, 0.0) * instants.plastic_strain[now, first + corner]
                if instants.excess.size:
                    excess += max(weight, 0.0) * instants.excess[now, first + corner]
            place, length = (
                Place(y, below_top, vertical, strain / nearness, 0.0, normal, loading, excess / nearness),
                abs(geometry[SIGNED_LENGTH]),
            )
            totals[now, 0] += length * shear_strength(soil, material, zone, place)
            for pilot in range(basis.first_pilot[material], basis.first_pilot[material + 1]):
                totals[now, 1 + pilot] += length * shear_strength(
                    sample_of(basis.pilots, pilot), material, zone, place
                )
