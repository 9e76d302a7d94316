"""The factor of safety by strength reduction: the factor on c and tan φ at which the slope stops standing."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from fem_slope.case.key_use import refuse_keys, with_key_notes
from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation
from fem_slope.case.settings import Direction
from fem_slope.case.wording import loading_of
from fem_slope.fem.boundary import Boundary
from fem_slope.fem.confinement import confined_model
from fem_slope.fem.doubts import AT_FAILURE, bending_doubts, softening_doubts, tension_doubts
from fem_slope.fem.laws.strength import PointStrength, point_sites
from fem_slope.fem.loads import static_force
from fem_slope.fem.members.forces import MemberForces, forces_along
from fem_slope.fem.members.spans import spans_of
from fem_slope.fem.model import Model
from fem_slope.fem.safety.resolution import Resolution
from fem_slope.fem.statics import Equilibrium, Statics
from fem_slope.ground.doubts import case_doubts
from fem_slope.ground.properties import mean_properties
from fem_slope.ground.stiffness import FALLBACK_POISSON, fallback_modulus
from fem_slope.ground.strength.asking import under_shaking
from fem_slope.lem import layout
from fem_slope.lem.search.faces import Search
from fem_slope.mesh.sizes import crowded_mesh_warnings, geometric_size
from fem_slope.mesh.triangulation import triangulate
from fem_slope.slip.ends import faces
from fem_slope.slip.surface import SlipSurface
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import CollapseError
from fem_slope.support.progress import task
from fem_slope.support.provenance import stamped
from fem_slope.support.result import Result
from fem_slope.support.verdict import Assessment, Verdict

PRECISION = 0.004  # the width of the final bracket, as a share of Fs
LEAST, GREATEST = 0.02, 100.0
UNSPENT = 0.87  # of the Fs of circles, below which the members have not done what slices ask of them
LOCAL = 20  # a mechanism of fewer triangles is not resolved


class Trial(NamedTuple):
    factor: float
    stands: bool
    displacement: float  # the largest, in m; for a slope that does not stand, where it was stopped
    iterations: int


@dataclass(frozen=True, eq=False)
class StrengthReduction(Result):
    """The result of ``strength_reduction``."""

    kind: ClassVar[str] = "strength_reduction"
    case: Case
    fs: float
    """The middle of the bracket; infinite if the slope stands at a hundredth of its strength."""
    bracket: tuple[float, float]
    """The greatest factor at which it stands, and the least at which it fails."""
    slides_toward: Direction | None
    trials: tuple[Trial, ...]
    mesh: Triangulation
    mechanism: Floats
    """(mesh points, 2): the movement at failure, scaled to a largest of 1."""
    plastic_strain: Floats
    """In each triangle at failure, scaled to a largest of 1."""
    warnings: tuple[str, ...] = ()
    unused_keys: tuple[str, ...] = ()
    members: tuple[MemberForces, ...] = ()
    """At the greatest factor at which the slope stands."""

    @property
    def verdicts(self) -> tuple[Verdict, ...]:
        basis = f"By strength reduction {loading_of(self.case, drawn_down=False)}".strip()
        found = Assessment(self.fs, basis, self.warnings, self.bracket)
        return self.case.criteria.judge({self.case.pseudo_static.criterion(): found})

    def summary(self) -> dict[str, Any]:
        return {
            "fs": self.fs,
            "bracket": self.bracket,
            "slides_toward": self.slides_toward,
            "mesh": {"elements": len(self.mesh.triangles)},
            "trials": [trial._asdict() for trial in self.trials],
            **({"members": [each.summary() for each in self.members]} if self.members else {}),
        }


@stamped
def strength_reduction(case: Case) -> StrengthReduction:
    """At mean strengths, under the case's pseudo-static coefficients. It finds its own mechanism."""
    refuse_keys(case, "ssrm")
    seismic = case.pseudo_static
    with task("Strength reduction"), threadpool_limits(1, "blas"), ThreadPoolExecutor(1) as beside:
        by_slices = beside.submit(_by_slices, case)
        size = case.mesh.size or geometric_size(case.section)
        model = confined_model(case, triangulate(case, size))[0]
        boundary = Boundary.of(model, case.section)
        statics = Statics(model, boundary)
        ways = faces(case.updated({"surface.entry": None, "surface.exit": None})) if seismic.kh else ("left",)
        pushes = [seismic.kh * (1 if way == "right" else -1) for way in ways]
        searches = [
            _bracket(case, statics, static_force(case, model, boundary, push, seismic.kv)) for push in pushes
        ]
        bracket, trials, force, standing, failure = min(searches, key=lambda search: search.bracket)
        in_tension = tension_doubts(case, statics, force, standing.state, bracket[0], AT_FAILURE)
        bending = bending_doubts(case, model, force, failure, bracket[1]) if failure else []
    mechanism, strain, toward = np.zeros_like(model.mesh.points), np.zeros(len(model.mesh.triangles)), None
    if failure is not None:
        movement = failure.last_movement.reshape(-1, 2).copy()
        movement[model.springs.own // 2] = 0
        mechanism = movement[model.node[: len(mechanism)]] / np.hypot(*movement.T).max()
        strain = failure.state.plastic_strain.reshape(-1, 3).mean(axis=1)
        strain, toward = strain / strain.max(), _direction(movement)
    critical = by_slices.result().critical()
    warnings = (
        *case_doubts(case),
        *crowded_mesh_warnings(case, model.mesh, size),
        *_doubts(case, toward),
        *softening_doubts(case),
        *in_tension,
        *bending,
        *_local_failure(model.mesh, mechanism),
        *Resolution.of(model, case.section).doubts(bracket[0], critical),
        *_unspent_members(case, bracket[1], critical),
    )
    result = StrengthReduction(
        case, sum(bracket) / 2, bracket, toward, tuple(trials), model.mesh, mechanism, strain, warnings
    )
    if model.members:
        spans = spans_of(case, model.members, _strength(case, model, bracket[0]).members.limits.most)
        result = replace(result, members=forces_along(case, model.members, spans, standing.state.springs))
    return with_key_notes(result, case, "ssrm")


def _by_slices(case: Case) -> Search:
    """Circles are enough to show a bench or a cut that is too small for the mesh."""
    return Search.run(case.updated({"surface": {}, "tension_crack": None, "drawdown": None}), layout.BISHOP)


class _Bracketed(NamedTuple):
    bracket: tuple[float, float]
    trials: list[Trial]
    force: Floats
    standing: Equilibrium
    failure: Equilibrium | None


def _strength(case: Case, model: Model, factor: float) -> PointStrength:
    sites, chosen = point_sites(case, model), case.pseudo_static.chosen_strength
    if chosen != "static":
        sites = under_shaking(sites, liquefied=chosen == "after-shaking")
    return PointStrength.of(case, sites, mean_properties(case), factor, model.members)


def _bracket(case: Case, statics: Statics, force: Floats) -> _Bracketed:
    low, high, factor = 0.0, np.inf, 1.0
    trials, latest = [], {}
    while high > low * (1 + PRECISION) and low < GREATEST:
        outcome = statics.settle(force, _strength(case, statics.model, factor))
        trials.append(
            Trial(
                factor,
                outcome.stands,
                float(np.hypot(*outcome.displacement.reshape(-1, 2)[statics.model.in_soil].T).max()),
                outcome.iterations,
            )
        )
        latest[outcome.stands] = outcome
        low, high = (factor, high) if outcome.stands else (low, factor)
        if high < LEAST:
            raise CollapseError(
                f"the slope cannot stand even at {1 / high:.0f} times its strength; look for a steep face "
                "of soil without cohesion, or for pore pressure above the weight of the soil"
            )
        factor = 1.6 * low if high == np.inf else high / 1.6 if low == 0 else (low * high) ** 0.5
    return _Bracketed((low, high), trials, force, latest[True], latest.get(False))


def _direction(movement: Floats) -> Direction | None:
    """None for a mechanism that spreads both ways, as under a footing."""
    drift = movement[:, 0].sum() / np.abs(movement[:, 0]).sum()
    return None if not abs(drift) > 0.5 else "right" if drift > 0 else "left"


def moving_part(mesh: Triangulation, mechanism: Floats) -> Floats:
    """The corners of the triangles that take part in a failure."""
    speed = np.hypot(*mechanism.T)
    return mesh.points[mesh.triangles[speed[mesh.triangles].max(axis=1) > 0.2 * speed.max()]]


def _local_failure(mesh: Triangulation, mechanism: Floats) -> list[str]:
    if not 0 < len(corners := moving_part(mesh, mechanism)) < LOCAL:
        return []
    x, y = corners.mean(axis=(0, 1))
    return [
        f"Only {len(corners)} triangles fail, near ({x:.1f}, {y:.1f}), so this may not be the slope's Fs. "
        "If that is a crumb of soil without cohesion, give it a few kPa; otherwise refine the mesh."
    ]


def _unspent_members(case: Case, fs: float, by_slices: tuple[float, SlipSurface] | None) -> list[str]:
    if not (case.is_reinforced and by_slices and fs < UNSPENT * by_slices[0]):
        return []
    return [
        f"Bishop's circles give {by_slices[0]:.3f}. They let each member hold all that it can, but here the "
        "soil may fail first: under a head, or between members, or along a surface that is no circle. Look "
        "at the mechanism, and give head_width, or draw the facing as a region."
    ]


def _doubts(case: Case, toward: Direction | None) -> list[str]:
    notes = []
    for number, (name, material) in enumerate(case.materials.items()):
        fallbacks = {
            "youngs_modulus": f"{fallback_modulus(material) / 1000:,g} MPa",
            "poissons_ratio": f"{FALLBACK_POISSON:g}",
        }
        given = {
            "youngs_modulus": material.has_stiffness,
            "poissons_ratio": material.poissons_ratio is not None,
        }
        missing = [f"{key} ({value})" for key, value in fallbacks.items() if not given[key]]
        if missing and number in case.section.materials:
            notes.append(
                f"materials.{name} takes the default {' and '.join(missing)}, which barely affects Fs."
            )
    if toward and case.surface.slides_toward not in (None, toward):
        notes.append(
            f"The weakest mechanism slides {toward}, not {case.surface.slides_toward}; "
            "strength reduction cannot be held to one face."
        )
    return notes
