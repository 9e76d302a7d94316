"""Follow the verticals through the monitors, and one point near each, through the steps of a response."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
from scipy import sparse

from fem_slope.analyses.time_history.peaks import PeakAcceleration
from fem_slope.analyses.time_history.response import MonitorHistory
from fem_slope.analyses.time_history.site import PERIODS, Loop, Profile, Site
from fem_slope.case.model import Case
from fem_slope.case.section import Section
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.equivalent_linear import PeakStrain
from fem_slope.fem.model import Model
from fem_slope.fem.safety.pieces import point_weights
from fem_slope.fem.solver.stepper import Stepper
from fem_slope.mesh.locator import holders_of
from fem_slope.motion.measures import response_spectrum
from fem_slope.motion.shaking import Shaking
from fem_slope.support.arrays import Floats
from fem_slope.support.units import G

LEVELS = 80  # about, down a vertical


class Gauges:
    """Where a site study looks. Every response shares them."""

    def __init__(self, case: Case, model: Model) -> None:
        self.monitors, locator = case.monitors, model.locator
        levels = {x: _levels(case.section, x) for x, _ in case.monitors.values()}
        ends = np.cumsum([0, *map(len, levels.values())])
        self.rows = {x: slice(*pair) for x, pair in zip(levels, pairwise(ends), strict=True)}
        """Monitors above one another share a vertical."""
        self.places = np.vstack([np.column_stack([np.full(len(y), x), y]) for x, y in levels.items()])
        self.elements = holders_of(locator, self.places)
        nodes, weights = model.interpolation(self.places)
        self.horizontal = _rows(weights, 2 * nodes, model.dofs)

        tensor = model.strain_operator()
        shear = 2 * tensor[3::4]
        weights = point_weights(locator, self.elements, self.places)
        spread = _rows(weights, 3 * self.elements[:, None] + np.arange(3), len(model.points))
        softens = np.array([each.curves is not None for each in case.materials.values()])[model.mesh.material]
        looped = np.array([self._loop_place(*point, softens) for point in case.monitors.values()])
        holders = holders_of(locator, looped)
        self.points = 3 * holders + point_weights(locator, holders, looped).argmax(axis=1)
        self.strain = sparse.vstack(
            [spread @ (tensor[::4] - tensor[1::4]), spread @ shear, shear[self.points]], format="csr"
        )

    def _loop_place(self, x: float, y: float, softens: np.ndarray) -> tuple[float, float]:
        """The surface carries no shear, so a monitor there would show no loop."""
        heights, soil = self.places[self.rows[x], 1], softens[self.elements[self.rows[x]]]
        if y < heights[0] - 0.1 * np.ptp(heights) / LEVELS:
            return x, y
        heights = heights[soil] if soil.any() else heights
        return x, heights[len(heights) // 2]


def _rows(weights: Floats, columns: np.ndarray, width: int) -> sparse.csr_array:
    start = np.arange(len(weights) + 1) * weights.shape[1]
    return sparse.csr_array((weights.ravel(), columns.ravel(), start), shape=(len(weights), width))


def _levels(section: Section, x: float) -> Floats:
    """Heights from the ground down, with one on each side of every boundary between layers."""
    strips, stacks = section.strips, []
    for side in (-section.tolerance, section.tolerance):  # at a vertical face, the higher ground
        strip = int(np.clip(np.searchsorted(strips.x, x + side) - 1, 0, len(strips.x) - 2))
        own = slice(*strips.start[strip : strip + 2])
        along = np.clip((x - strips.x[strip]) / np.diff(strips.x)[strip], 0, 1)
        stacks.append((1 - along) * strips.left[own] + along * strips.right[own])
    bounds = max(stacks, key=np.ptp)[::-1]
    layers = [
        np.linspace(top, bottom, 1 + int(np.ceil(LEVELS * (top - bottom) / np.ptp(bounds))))
        for top, bottom in pairwise(bounds)
        if top - bottom > section.tolerance
    ]
    nudge = section.tolerance / 10
    for upper, lower in pairwise(layers):
        upper[-1], lower[0] = upper[-1] + nudge, lower[0] - nudge
    return np.concatenate(layers) if layers else bounds[:1]


class SiteRecorder:
    def __init__(self, gauges: Gauges, steps: int) -> None:
        self._gauges, self.peaks = gauges, PeakStrain()
        self._acceleration = PeakAcceleration(len(gauges.places), steps)
        self._strain = np.zeros(len(gauges.places))
        self._loops = np.empty((steps, 2, len(gauges.points)))

    def record(self, step: int, stepper: Stepper) -> None:
        gauges, count = self._gauges, len(self._strain)
        self.peaks.watch(stepper)
        self._acceleration.follow(step, gauges.horizontal @ stepper.motion.acceleration, stepper)
        strain = gauges.strain @ stepper.motion.displacement
        np.maximum(self._strain, np.hypot(strain[:count], strain[count : 2 * count]), out=self._strain)
        self._loops[step] = strain[2 * count :], stepper.state.stress[4 * gauges.points + 3]
        self._backbone = stepper.strength.now.backbone

    def site(self, dynamics: Dynamics, shaking: Shaking, monitors: Mapping[str, MonitorHistory]) -> Site:
        gauges, model = self._gauges, dynamics.model
        own = slice(len(model.mesh.triangles))
        strain, stiff = self.peaks.values[own], dynamics.elasticity.shear_modulus[own]
        modulus = (
            self._backbone.secant(stiff * strain)
            if self._backbone
            else model.elasticity.shear_modulus / stiff
        )
        damping = dynamics.damping_ratios[own]
        profiles = {
            x: Profile(
                x,
                gauges.places[rows.start, 1] - gauges.places[rows, 1],
                self._acceleration.values[rows] / G,
                self._strain[rows],
                modulus[gauges.elements[rows]],
                damping[gauges.elements[rows]],
            )
            for x, rows in gauges.rows.items()
        }
        loops = zip(gauges.monitors, model.points[gauges.points].tolist(), self._loops.T, strict=True)
        return Site(
            strain,
            modulus,
            damping,
            {name: profiles[x] for name, (x, _) in gauges.monitors.items()},
            {name: Loop(tuple(point), *histories) for name, point, histories in loops},
            PERIODS,
            response_spectrum(shaking.horizontal, shaking.dt, PERIODS),
            {name: response_spectrum(each.ax, shaking.dt, PERIODS) for name, each in monitors.items()},
        )
