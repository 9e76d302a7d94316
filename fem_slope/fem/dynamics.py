"""A case made ready to shake: gravity, damping, boundaries, and the stream of time steps."""

from collections.abc import Iterator, Sequence
from copy import copy
from itertools import pairwise

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation
from fem_slope.fem.boundary import Boundary, absorbing, facet_nodes, supports
from fem_slope.fem.confinement import confined_model
from fem_slope.fem.damping import Damping
from fem_slope.fem.doubts import AT_REST, tension_doubts
from fem_slope.fem.free_field import FreeField, Side, SideForce
from fem_slope.fem.half_space import Anchor
from fem_slope.fem.laws.backbones import backbone_of
from fem_slope.fem.laws.custom import MaterialLaw, told_of_gravity
from fem_slope.fem.laws.strength import PointStrength
from fem_slope.fem.loads import static_force
from fem_slope.fem.model import for_both_axes
from fem_slope.fem.pond import pond_on
from fem_slope.fem.solver.elements import PointState, add_internal_force
from fem_slope.fem.solver.lanes import packed
from fem_slope.fem.solver.state import PLASTIC, SURGE, VISCOUS_FLOW
from fem_slope.fem.solver.stepper import Loading, Stepper
from fem_slope.fem.solver.system import System
from fem_slope.fem.solver.water import ShakenWater
from fem_slope.fem.statics import STEADY, Equilibrium, Statics
from fem_slope.ground.curves.places import PlacedCurves
from fem_slope.ground.points import is_wet
from fem_slope.ground.stiffness import Elasticity, material_density, water_stiffness
from fem_slope.motion.shaking import Shaking
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.errors import CollapseError, ConvergenceError
from fem_slope.support.units import G

# Less movement than this, in m, or than this share of the section's height, is local yielding and no slide.
LEAST_SLIDE, LEAST_SHARE = 0.01, 1e-3


class Dynamics:
    """Everything that does not depend on strength or on the record."""

    def __init__(self, case: Case, mesh: Triangulation) -> None:
        self._case, settings = case, case.dynamics
        model, mean_stress = confined_model(case, mesh)
        self._boundary = boundary = Boundary.of(model, case.section)
        self._statics, self._force = Statics(model, boundary), static_force(case, model, boundary)
        self._compliant, self._open = settings.base == "compliant", settings.sides == "free-field"
        sides = [(boundary.left, -1), (boundary.right, 1)] if self._open else []
        self._columns = [FreeField(model, facets, outward) for facets, outward in sides if len(facets)]
        self._stiff = [model, *(column.model for column in self._columns)]
        places = np.concatenate([np.arange(len(mean_stress)), *(column.beside for column in self._columns)])
        self.curves = PlacedCurves(case, model.mesh.material, mean_stress).at(places)
        """Of the section's elements, and then of each column's."""
        self.elasticity = model.elasticity.at(places)
        """Of the same, at small strain."""
        self._bulk, self._ponds = np.zeros(len(places)), []
        if settings.pore_water == "undrained" and is_wet(case):
            self._bulk = water_stiffness(case, model.mesh.material, model.points)[places]
            self._ponds = [pond_on(case, model, boundary), *(each.pond(case) for each in self._columns)]
        self._below = self.elasticity.saturated(self._bulk)
        if settings.half_space is not None:
            rock = np.full(len(places), list(case.materials).index(settings.half_space))
            self._below = Elasticity.of(case, rock, material_density(case)[rock], self.curves.mean_stress)
        self._base_nodes = facet_nodes(model, boundary.base)
        if self._compliant:
            self._base_dashpots = absorbing(model, boundary.base, self._below).dashpots
        self._monitors = model.interpolation(np.array(list(case.monitors.values())).reshape(-1, 2))
        self.monitor_count = len(case.monitors)
        same = not (self._open or self._ponds)
        self._assemble(self.elasticity, self.curves.damping(), self._statics if same else None)

    def softened(self, modulus: Floats, damping: Floats, frequency: float | None) -> "Dynamics":
        """With this G / Gmax and damping ratio at each place of `curves`. Gravity and the half-space stay.

        Constant damping makes the modulus grow with frequency. The damping that strain has added leaves it as
        given at `frequency`, in Hz, and the rest does so at the first mode, as in every other response.
        """
        twin = copy(self)
        twin._assemble(self.elasticity.softened(modulus), damping, None, frequency)
        return twin

    def _assemble(
        self, elasticity: Elasticity, ratios: Floats, statics: Statics | None, frequency: float | None = None
    ) -> None:
        settings, boundary = self._case.dynamics, self._boundary
        ends = np.cumsum([0, *(len(each.mesh.triangles) for each in self._stiff)])
        rows = [slice(*pair) for pair in pairwise(ends)]
        models = [each.with_moduli(elasticity.at(own)) for each, own in zip(self._stiff, rows, strict=True)]
        self.model, self.damping_ratios = models[0], ratios
        thickness = float(np.ptp(self._case.section.outline[:, 1]))
        waters: list[ShakenWater | None] = [None] * len(models)
        for number, pond in enumerate(self._ponds):
            own = rows[number]
            waters[number] = ShakenWater.of(models[number], self._bulk[own], ratios[own], thickness, pond)
        self._shaken = statics or Statics(self.model, boundary, int(self._open), waters[0])
        self.frequencies = first, second = self._shaken.frequencies()
        # Past open sides waves leave, so the second mode of the section means nothing. A layer's does.
        self.rayleigh_frequencies = settings.rayleigh_frequencies or (
            first,
            3 * first if self._open else second,
        )
        damping = (
            Damping.constant(ratios, first)
            if settings.damping == "constant"
            else Damping.rayleigh(ratios, self.rayleigh_frequencies, settings.damped_strain == "elastic")
        )

        if frequency is not None:
            added = np.maximum(ratios - self.curves.damping(), 0)
            damping = damping.anchored(frequency, added / np.maximum(ratios, 1e-9))

        def system(number: int, base: Ints, rollers: Ints, sides: list[Side]) -> System:
            model, own = models[number], rows[number]
            # Measured from the outcrop motion, a half-space is dashpots alone: the traction of the incoming
            # wave is the dashpots' force at the outcrop's velocity, which the change of frame takes out.
            fixed, yielding = (none, base) if self._compliant else (base, none)
            ties = absorbing(model, yielding, self._below.at(own))
            for side in sides:
                ties = ties.plus(side.ties)
            return System(model, supports(model, fixed, rollers), damping.at(own), ties, waters[number])

        none, beside = boundary.base[:0], elasticity.saturated(self._bulk)
        self._sides = [
            Side(column, system(number, column.base, none, []), column.ties(self.model, beside))
            for number, column in enumerate(self._columns, 1)
        ]
        rollers = none if self._open else boundary.sides
        self.system = system(0, boundary.base, rollers, self._sides)

    def gravity(self, strength: PointStrength, law: MaterialLaw | None = None) -> PointState:
        return self._standing(
            self._statics.settle(self._force, strength, law),
            "Check the strengths, water and loads; `fem-slope lem` gives its static factor of safety",
        )

    def hysteretic(self, strength: PointStrength, gravity: PointState) -> tuple[PointStrength, PointState]:
        """From the Mohr-Coulomb soil at rest, the hysteretic one: gravity has loaded its backbone."""
        backbone = backbone_of(self.curves, self.model, strength.now, gravity)
        if not len(backbone.limit):
            return strength, gravity
        strength = strength.under(backbone)
        return strength, self._standing(
            self._statics.settle_on_backbone(self._force, strength, gravity.springs),
            "It does stand on its Mohr-Coulomb strength, so the curves are too weak: check the stiffness, "
            "and that a table of curves reaches the strain at which the soil fails",
        )

    def undrained(
        self,
        drained: PointStrength,
        gravity: PointState,
        shaken: PointStrength | None,
        law: MaterialLaw | None = None,
    ) -> tuple[PointStrength, PointState]:
        """What the shaking starts from. Stress that the `shaken` strength cannot hold is shed first, so that
        it does not pass for an effect of the record. If the slope then falls, it falls in the shaking."""
        strength = drained
        if shaken is not None:
            strength, trial = (shaken.under(drained.now.backbone) for _ in range(2))
            for each in (strength, trial) * STEADY:
                each.follow(gravity)
            elastic = self._statics.elastic_displacement(self._force)
            settled = self._statics.settle(
                self._force, trial, law, Equilibrium(True, gravity.copy(), elastic, elastic, 0)
            )
            if settled.stands:
                strength, gravity = trial, settled.state
        return strength, told_of_gravity(law, self.model.elements, strength.now, gravity)

    def _standing(self, equilibrium: Equilibrium, remedy: str) -> PointState:
        if not equilibrium.stands:
            speed = np.abs(_by_node(equilibrium.last_movement)).max(axis=1)[self.model.in_soil]
            x, y = self.model.coordinates[self.model.in_soil][speed.argmax()]
            raise CollapseError(
                f"the slope cannot stand under gravity: it fails near ({x:.1f}, {y:.1f}) before any shaking. "
                + remedy
            )
        return equilibrium.state

    def economise(self) -> None:
        """Once the slope is at rest, its static factors are only kept for some checks after the shaking."""
        for statics in {self._statics, self._shaken}:
            statics.economise(self._force)

    def tension_doubts(self, gravity: PointState, fs: float) -> list[str]:
        return tension_doubts(self._case, self._statics, self._force, gravity, fs, AT_REST)

    def steps(
        self,
        strength: PointStrength,
        gravity: PointState,
        shaking: Shaking,
        law: MaterialLaw | None = None,
        own: Sequence[Shaking] = (),
    ) -> Iterator[Stepper]:
        """Yield the state at t = 0 and after every step. It is always the same object: copy what you keep.

        Samples may each have their `own` motion, of which `shaking` is then a typical one.
        """
        histories = np.array([(each.horizontal, each.vertical) for each in own or [shaking]]).T
        lanes = gravity.stress.shape[1:]
        record = iter(
            np.multiply(
                G, histories if lanes else histories[..., 0], out=np.empty((len(histories), 2, *lanes))
            )
        )
        first = next(record)
        systems = [self.system, *(side.system for side in self._sides)]
        if strength.now.backbone is not None:
            peak = float(np.hypot(shaking.horizontal, shaking.vertical).max())
            systems = [each.for_hysteresis(peak) for each in systems]
        stepper = Stepper(systems[0], strength, gravity, first, law)
        stepper.columns = [
            Stepper(system, *side.column.start(strength, gravity, law), first, law)
            for system, side in zip(systems[1:], self._sides, strict=True)
        ]
        edge = self.system.structure.edge_dofs
        sides = [SideForce(*pair, edge) for pair in zip(self._sides, stepper.columns, strict=True)]
        unforced = packed(stepper.loading.edge_force)
        anchor = None
        if self._compliant:
            anchor = Anchor(stepper, self._base_dashpots, stepper.columns, self.frequencies[0], shaking.dt)
        yield stepper
        for step, ground in enumerate(record, 1):
            try:
                force, *under = anchor.pulls() if anchor else (unforced, *(unforced[:0] for _ in sides))
                for side, pull in zip(sides, under, strict=True):
                    force = force + side.advance(shaking.dt, Loading(ground, pull))
                stepper.advance(shaking.dt, Loading(ground, force))
            except ConvergenceError as error:
                raise ConvergenceError(f"at t = {step * shaking.dt:.3f} s, {error}") from None
            for side in sides:
                stepper.strayed |= side.stepper.strayed
            yield stepper

    def damping_drag(self, stepper: Stepper) -> Floats:
        """For each sample, the work that damping has done against sliding, over the plastic work that the
        shaking has paid for: about the share by which it raises the yield coefficient. Zero with no slide.

        The mass term's part takes the slide to keep its shape, and its speed to follow the plastic power.
        """
        model, motion, damping = self.model, stepper.motion, self.system.damping
        work = motion.work.reshape(len(motion.work), -1)
        if len(damping.times) or not work[PLASTIC].any():
            return np.zeros(work.shape[1])
        slid = self._slid(stepper)
        plastic = np.maximum(work[PLASTIC], 1e-100)
        drag = (slid * (for_both_axes(model.nodal_mass(damping.mass)) @ slid)).sum(axis=0)
        against = work[VISCOUS_FLOW] + drag * work[SURGE] / plastic**2
        by_gravity = (motion.resting_force.reshape(slid.shape) * slid).sum(axis=0)
        share = against / np.maximum(plastic - by_gravity, 0.1 * plastic)
        least = min(LEAST_SLIDE, LEAST_SHARE * float(np.ptp(model.coordinates[:, 1])))
        matters = np.abs(slid).max(axis=0) * (1 + share) > least
        return np.where(matters, share, 0.0)

    def _slid(self, stepper: Stepper) -> Floats:
        """The displacement less its elastic part, (degrees of freedom, samples)."""
        model, stressed = self.model, packed(-stepper.motion.resting_force)
        add_internal_force(model.elements, packed(stepper.total_stress), 1.0, stressed)
        stepper.add_member_force(stressed)
        forces = stressed.reshape(model.dofs, -1).T
        elastic = np.column_stack([self._shaken.elastic_displacement(force) for force in forces])
        slid = self.displacement(stepper).reshape(elastic.shape) - elastic
        slid[model.springs.own] = 0
        return slid

    def slide(self, stepper: Stepper) -> Floats:
        """What yielding has left, without the vibration: at each monitor and then at most, for each
        sample."""
        slid = self._slid(stepper)
        largest = np.linalg.norm(_by_node(slid), axis=1).max(axis=0)
        return np.vstack([np.linalg.norm(self._at_monitors(slid), axis=1), largest])

    def displacement(self, stepper: Stepper) -> Floats:
        """Of every node, relative to the base: (nodes, 2), and then the samples of a batch. The nodes that
        are the members' own have none."""
        moved = _by_node(stepper.motion.displacement) - self._base_displacement(stepper)
        moved[self.model.springs.own // 2] = 0
        return moved

    def monitor_displacement(self, stepper: Stepper) -> Floats:
        return self._at_monitors(stepper.motion.displacement) - self._base_displacement(stepper)

    def monitor_acceleration(self, stepper: Stepper) -> Floats:
        """Absolute, in g."""
        return (self._at_monitors(stepper.motion.acceleration) + stepper.loading.ground) / G

    def _at_monitors(self, values: Floats) -> Floats:
        nodes, weights = self._monitors
        around = values.reshape(len(values) // 2, -1).take(nodes, axis=0)
        return (weights[:, None] @ around).reshape(len(nodes), 2, *values.shape[1:])

    def _base_displacement(self, stepper: Stepper) -> Floats | float:
        return (
            _by_node(stepper.motion.displacement)[self._base_nodes].mean(axis=0) if self._compliant else 0.0
        )


def _by_node(values: Floats) -> Floats:
    return values.reshape(-1, 2, *values.shape[1:])
