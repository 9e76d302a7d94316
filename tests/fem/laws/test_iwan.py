"""Strain one element evenly, by the kernel that the solver uses."""

import numpy as np
import pytest

from fem_slope.case.curves import CurveTable
from fem_slope.case.section import Triangulation
from fem_slope.fem.laws.iwan import Backbone
from fem_slope.fem.model import Model
from fem_slope.fem.solver.elements import PointState, Strength, strain_slowly
from fem_slope.ground.curves.backbone import table_parts
from fem_slope.ground.stiffness import Elasticity

SHEAR, LAME = 50_000.0, 100_000.0
STRAIN = np.array([2e-5, 5e-5, 1e-4, 2e-4, 4e-4, 1e-3, 3e-3, 1e-2])
MODULUS = np.array([1, 0.97, 0.92, 0.84, 0.72, 0.5, 0.25, 0.09])
(SLIP,), (SHARE,) = table_parts(CurveTable(strain=STRAIN.tolist(), modulus=MODULUS.tolist()))


class Element:
    def __init__(self, cohesion=1e6, friction=0.0, dilation=0.0, stress=(0, 0, 0, 0)):
        mesh = Triangulation(np.array([[0.0, 0], [1, 0], [0, 1]]), np.array([[0, 1, 2]]), np.zeros(1, int))
        self.model = Model(mesh, Elasticity(np.array([LAME]), np.array([SHEAR]), np.ones(1)))
        backbone = Backbone(np.array([0, len(SLIP)]), SHEAR * SLIP, SHARE)
        friction, dilation = np.radians([friction, dilation])
        lines = (
            np.full(3, float(each))
            for each in (cohesion, np.sin(friction), np.cos(friction), np.sin(dilation))
        )
        self.strength = Strength(*lines, None, backbone)
        self.state = (
            PointState.unstressed(3)._replace(stress=np.tile(np.array(stress, float), 3)).on(backbone)
        )

    def strain(self, shear, xx=0.0, yy=0.0):
        """By these increments. Gives the stress."""
        x, y = self.model.coordinates.T
        after, movement = self.state.copy(), np.column_stack([xx * x + shear * y, yy * y]).ravel()
        strain_slowly(self.model.elements, self.strength, None, movement, self.state, after)
        self.state = after
        return after.stress[:4]

    def follow(self, path):
        """The shear stress at each shear strain, from where it is."""
        return np.array([self.strain(step)[3] for step in np.diff(path, prepend=0)])


def backbone(strain):
    return np.sign(strain) * SHEAR * np.interp(np.abs(strain), np.r_[0, STRAIN], np.r_[0, STRAIN * MODULUS])


@pytest.mark.parametrize(("amplitude", "modulus"), [*zip(STRAIN, MODULUS, strict=True), (0.02, 0.045)])
def test_cycles_have_the_tables_secant_and_close_and_obey_masing(amplitude, modulus):
    down = np.linspace(amplitude, -amplitude, 41)
    first, unloading, reloading, again = (
        Element().follow(np.r_[down[20::-1].repeat(2)[1:], down, -down, down]).reshape(4, -1)
    )
    assert (unloading[0] - unloading[-1]) / (2 * amplitude * SHEAR) == pytest.approx(modulus, rel=1e-9)
    assert first == pytest.approx(backbone(down[20::-1].repeat(2)[1:]), abs=1e-9)
    assert unloading == pytest.approx(first[-1] + 2 * backbone((down - amplitude) / 2), abs=1e-9)
    assert reloading == pytest.approx(-unloading, abs=1e-9)
    assert again == pytest.approx(unloading, abs=1e-9)


def test_an_inner_loop_is_forgotten_once_it_closes():
    assert Element().follow([2e-3, 0, 1e-3, 5e-4, 2e-3, 5e-3])[-2:] == pytest.approx(
        backbone(np.array([2e-3, 5e-3]))
    )


def test_any_path_matches_a_plain_sum_of_von_mises_parts():
    element, parts, volume = Element(), np.zeros((len(SLIP), 3, 3)), 0.0
    for shear, xx, yy in (
        np.random.default_rng(0).normal(0, 1, (200, 3)) * np.geomspace(1e-6, 5e-3, 200)[:, None]
    ):
        step = np.array([[xx, shear / 2, 0], [shear / 2, yy, 0], [0, 0, 0]])
        volume += xx + yy
        parts += step - np.eye(3) * (xx + yy) / 3
        parts *= np.minimum(1, SLIP / np.sqrt(2 * (parts**2).sum(axis=(1, 2))))[:, None, None]
        total = 2 * SHEAR * np.tensordot(SHARE, parts, 1) + (LAME + 2 * SHEAR / 3) * volume * np.eye(3)
        assert element.strain(shear, xx, yy) == pytest.approx([*total.diagonal(), total[0, 1]], abs=1e-8)


def test_a_stress_at_rest_loads_the_backbone():
    element = Element(stress=(-90, -90, -90, backbone(1e-3)))
    assert element.follow([0, 2e-3, 2e-3 - 2e-5]) == pytest.approx(
        [backbone(1e-3), backbone(3e-3), backbone(3e-3) - SHEAR * 2e-5]
    )


def test_the_sum_is_capped_and_finds_the_strength_again_when_confinement_returns():
    element = Element(cohesion=0, friction=30, stress=(-40, -40, -40, 0))
    assert element.follow(np.linspace(0, 0.05, 200))[-1] == pytest.approx(20)
    assert element.state.plastic_strain == pytest.approx(0.05 - 7e-4, rel=0.03)
    element.strain(0, -1e-4, -1e-4)
    element.follow(np.linspace(0, 0.05, 200))
    xx, yy, _, xy = element.state.stress[:4]
    assert xy == pytest.approx(-(xx + yy) / 4, rel=1e-3)
    assert xy > 33


def test_sliding_dilates_at_the_given_angle():
    """Shear at constant volume: what the flow swells, the elastic strain takes back."""
    element = Element(cohesion=20, friction=5, dilation=1, stress=(-50, -50, -50, 0))
    element.follow(np.linspace(0, 0.01, 200))
    pressure = -element.state.stress[:3].mean()
    element.follow(np.linspace(0, 0.01, 200))
    swelling = (-element.state.stress[:3].mean() - pressure) / (LAME + 2 * SHEAR / 3)
    assert swelling == pytest.approx(0.01 * np.sin(np.radians(1)), rel=0.08)


def test_stress_stays_admissible_and_the_parts_sum_to_it():
    element = Element(cohesion=5, friction=25, dilation=5, stress=(-50, -50, -50, 0))
    for step in np.random.default_rng(1).normal(0, 1, (300, 3)) * [2e-3, 1e-4, 1e-4]:
        xx, yy, zz, xy = element.strain(*step)
        minor, _, major = np.linalg.eigvalsh([[xx, xy, 0], [xy, yy, 0], [0, 0, zz]])
        assert major - minor + (major + minor) * np.sin(np.radians(25)) < 10 * np.cos(np.radians(25)) + 1e-8
        parts = element.state.parts.reshape(3, -1, 3, 4)[0].transpose(1, 0, 2).reshape(3, -1)
        assert parts @ SHARE == pytest.approx([(xx - yy) / 2, xy, (2 * zz - xx - yy) / 12**0.5], abs=1e-8)
