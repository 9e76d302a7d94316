"""The critical slip surface at each instant, from finite-element stresses."""

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from fem_slope.case.model import Case
from fem_slope.fem.model import Model
from fem_slope.fem.safety.modelled import ModelledStrength, surface_basis
from fem_slope.fem.safety.pieces import Pieces, cut
from fem_slope.fem.safety.reserves import Reserves
from fem_slope.fem.safety.resolution import Resolution
from fem_slope.fem.safety.surface_forces import Instants, by_element, resultants, safety, scan
from fem_slope.fem.solver.elements import PointState
from fem_slope.ground.properties import mean_properties
from fem_slope.ground.variability import strength_variability
from fem_slope.slip.ends import faces
from fem_slope.slip.families import Traces, make_terrain, trace
from fem_slope.slip.surface import SlipSurface, given_surface, min_depth
from fem_slope.slip.trials import refine, spread_shapes
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.errors import InputError

QUICK_ROUNDS, THOROUGH_ROUNDS = 8, 30
STARTS = 5  # for a thorough refinement
GOVERNING = 1.05  # an instant whose Fs is within this of the least so far gets one
REMEMBERED = 150  # refined surfaces stay candidates for this long, which bounds the cost of a long record


class Candidate(NamedTuple):
    surface: SlipSurface
    pieces: Pieces
    face: int
    shape: Floats | None


class Forces(NamedTuple):
    """On the critical surface, with a row for each instant."""

    resisting: Floats
    driving: Floats
    weights: Floats
    """What gives a sample's resistance from its coefficients."""
    held: Floats
    """What members add to the resistance of every sample alike."""


class History(NamedTuple):
    """Some instants, laid out for a scan, with time as the last axis."""

    soil: Floats
    members: Floats | None = None

    def at(self, instant: int) -> "History":
        group, place = divmod(instant, self.soil.shape[3])
        members = None if self.members is None else self.members[..., instant : instant + 1].copy()
        return History(self.soil[group : group + 1, ..., place : place + 1].copy(), members)


class Pool:
    """The surfaces that every response tries at every instant: the given one, or a spread over the faces."""

    def __init__(self, case: Case, model: Model, offered: Sequence[SlipSurface]) -> None:
        self._locator, self._lift = model.locator, case.section.tolerance
        self._material = model.mesh.material
        self.inputs = strength_variability(case, softening=True)
        self.basis = surface_basis(case, model, self.inputs)
        soil = mean_properties(case)
        self.softens = bool(soil.all_kinds["softens"].any())
        self._own = soil.strength[self.basis.zones], soil.strength[self.basis.zones + 1]
        cohesion, tan_friction = (values[self._material].astype(np.float32) for values in self._own)
        self._by_element = cohesion, tan_friction
        self._modelled = None if self.basis.plain.all() else ModelledStrength(case, model, self.basis)
        self._reserves = Reserves(case, model) if model.members else None
        self.starts = round(STARTS * max(case.surface.search_density, 1) ** 0.5)
        given = given_surface(case)
        self.resolution = resolution = Resolution.of(model, case.section)
        self.faces = [] if given else [make_terrain(case, way, resolution.ground) for way in faces(case)]
        self.offered = [given] if given else [each for each in offered if resolution.shortfall(each) <= 1]
        # Offered surfaces have no shape to refine: their face is -1.
        face = [np.full(len(self.offered), -1)]
        shapes: list[Floats] = [np.zeros((len(self.offered), 6))]
        for number, each in enumerate(self.faces):
            trial = spread_shapes(case, each)
            trial = trial[np.diff(trace(each, trial).start) > 0]
            face, shapes = [*face, np.full(len(trial), number)], [*shapes, trial]
        self.face, self.shapes = np.concatenate(face), np.vstack(shapes)
        if not len(self.face):
            raise InputError(
                f"no slip surface is {min_depth(case):g} m deep in this section and resolved by the mesh; "
                "lower surface.min_depth, or mesh.size"
                + ", or widen surface.entry and surface.exit"
                * bool(case.surface.entry or case.surface.exit)
            )
        lines = [Traces.of(self.offered), *map(trace, self.faces, shapes[1:])]
        self.pieces = Pieces.joined([self.cut(each) for each in lines])

    def cut(self, lines: Traces) -> Pieces:
        pieces = cut(self._locator, lines, self._lift)
        return pieces._replace(cuts=self._reserves.cut(lines)) if self._reserves else pieces

    def candidate(self, number: int) -> Candidate:
        if number < len(self.offered):
            return Candidate(self.offered[number], self.pieces.only(number), -1, None)
        return self.shaped(self.face[number], self.shapes[number])

    def shaped(self, face: int, shape: Floats) -> Candidate:
        lines = trace(self.faces[face], shape[None].copy())
        return Candidate(lines.surface(0), self.cut(lines).only(0), face, shape)

    def forces(self, pieces: Pieces, instants: Instants, surfaces: Ints) -> Forces:
        """On one of `surfaces` at each instant."""
        plain, steps = self.basis.plain, np.arange(len(surfaces))
        length, normal, driving = resultants(
            pieces, self._material, len(plain), instants.stress, surfaces, steps
        )
        others = (
            self._modelled.resistance(pieces, instants, surfaces)
            if self._modelled
            else np.zeros((len(steps), 1))
        )
        resisting = length * plain @ self._own[0] + normal * plain @ self._own[1] + others[:, 0]
        held = np.zeros(len(steps))
        if self._reserves:
            history = self._reserves.history(instants)
            shares = self._reserves.shares(pieces.cuts, history).chosen(surfaces)
            pressing = plain * self._reserves.pressing(pieces.cuts[surfaces], history, len(plain))
            (resisting, driving), normal = shares.added_to(resisting, driving), normal + pressing
            held = shares.resisting + shares.raised - pressing @ self._own[1]
        return Forces(resisting, driving, self.basis.weights(length, normal, others[:, 1:]), held)

    def history(self, instants: Instants) -> History:
        soil = self._modelled.history(instants) if self._modelled else by_element(instants.stress)
        return History(soil, self._reserves.history(instants) if self._reserves else None)

    def scan(self, pieces: Pieces, history: History) -> Floats:
        """What a search minimises, for every surface and instant."""
        forces = (
            self._modelled.scan(pieces, history.soil)
            if self._modelled
            else scan(pieces, *self._by_element, history.soil)
        )
        if self._reserves and history.members is not None:
            forces = self._reserves.shares(pieces.cuts, history.members).added_to(*forces)
        return safety(*forces)

    def refined(self, face: int, shape: Floats, history: History, rounds: int) -> Candidate:
        """The history is of one instant."""

        def fs_of(shapes: Floats) -> Floats:
            return self.scan(self.cut(trace(self.faces[face], shapes)), history)[:, 0]

        return self.shaped(face, refine(shape, fs_of, rounds)[0])


class Tracker:
    """Follows one response through blocks of instants, learning surfaces as it goes."""

    def __init__(self, pool: Pool, gravity: PointState) -> None:
        self.pool = pool
        self.surfaces: list[SlipSurface] = []
        """Each surface that was ever critical."""
        self._numbers: dict[int, int] = {}
        self._pooled: dict[int, Candidate] = {}
        self._learned: list[Candidate] = []
        self._kept = 0  # the first learned surfaces are the static ones, and are never forgotten
        self._least = np.inf
        self._at_rest = np.nan
        self._index: list[Ints] = []
        self._totals: list[Forces] = []
        strain = gravity.plastic_strain if pool.softens else np.empty(0)
        stress, strain, springs = (
            each[None].astype(np.float32) for each in (gravity.stress, strain, gravity.springs)
        )
        self.observe(Instants(stress, strain, springs=springs))
        self._kept, self._at_rest = len(self._learned), self._least

    def fork(self) -> "Tracker":
        """An independent copy, for a response that starts from the same static state."""
        twin = copy(self)
        vars(twin).update({name: copy(value) for name, value in vars(self).items()})
        return twin

    def history(self) -> tuple[Ints, Forces]:
        """For each instant: the number in ``surfaces`` of the critical one, and the forces on it."""
        return np.concatenate(self._index), Forces(*map(np.concatenate, zip(*self._totals, strict=True)))

    def observe(self, instants: Instants) -> None:
        winners = (
            self._search(instants) if self.pool.faces else np.zeros(len(instants.stress), dtype=np.int64)
        )
        distinct, which = np.unique(winners, return_inverse=True)
        chosen = [self._candidate(number) for number in distinct.tolist()]
        pieces = Pieces.joined([each.pieces for each in chosen])
        self._totals.append(self.pool.forces(pieces, instants, which))
        for each in chosen:
            if self._numbers.setdefault(id(each.surface), len(self.surfaces)) == len(self.surfaces):
                self.surfaces.append(each.surface)
        self._index.append(np.array([self._numbers[id(each.surface)] for each in chosen])[which])
        del self._learned[self._kept : max(len(self._learned) - REMEMBERED, self._kept)]

    def _candidate(self, number: int) -> Candidate:
        if number >= len(self.pool.face):
            return self._learned[number - len(self.pool.face)]
        if number not in self._pooled:
            self._pooled[number] = self.pool.candidate(number)
        return self._pooled[number]

    def _search(self, instants: Instants) -> Ints:
        history = self.pool.history(instants)
        groups = [self.pool.pieces] + (
            [Pieces.joined([each.pieces for each in self._learned])] if self._learned else []
        )
        fs = np.vstack([self.pool.scan(pieces, history) for pieces in groups])
        done: set[int] = set()
        while (target := self._next_instant(fs.min(axis=0), done)) is not None:
            instant, thorough = target
            done.add(instant)
            rounds = THOROUGH_ROUNDS if thorough else QUICK_ROUNDS
            starts = self._starts(fs[:, instant], self.pool.starts if thorough else 1)
            now = history.at(instant)
            if found := [self.pool.refined(face, shape, now, rounds) for face, shape in starts]:
                self._learned += found
                fs = np.vstack([fs, self.pool.scan(Pieces.joined([each.pieces for each in found]), history)])
            self._least = min(self._least, float(fs[:, instant].min()))
        return fs.argmin(axis=0)

    def _next_instant(self, least: Floats, done: set[int]) -> tuple[int, bool] | None:
        """The block's worst instant, until that is one already refined, and whether it governs."""
        instant = int(least.argmin())
        value = least[instant]
        # Refining further would let the Fs of a slope at rest drift.
        if instant in done or not np.isfinite(value) or abs(value / self._at_rest - 1) < 1e-4:
            return None
        governs = bool(value <= GOVERNING * self._least)
        return (instant, governs) if governs or not done else None

    def _starts(self, fs: Floats, count: int) -> list[tuple[int, Floats]]:
        """The best shapes that differ in family or in place."""
        starts: list[tuple[int, Floats]] = []
        pool = self.pool
        for number in np.argsort(fs, kind="stable")[: 60 * count].tolist():
            learned = self._learned[number - len(pool.face)] if number >= len(pool.face) else None
            face, shape = (
                (learned.face, learned.shape) if learned else (pool.face[number], pool.shapes[number])
            )
            if face >= 0 and shape is not None and np.isfinite(fs[number]):
                if not any(face == known and _alike(shape, other) for known, other in starts):
                    starts.append((face, shape))
                if len(starts) == count:
                    break
        return starts


def _alike(first: Floats, second: Floats) -> bool:
    (toe, head), (other_toe, other_head) = first[2:4].tolist(), second[2:4].tolist()
    near = abs(toe - other_toe) + abs(head - other_head) < 0.35 * min(head - toe, other_head - other_toe)
    return near and first[0] == second[0] and first[1] == second[1]
