"""One member in weightless ground, loaded directly. Far apart in their row, members meet rigid soil."""

import numpy as np
import pytest
from scipy.integrate import quad

from fem_slope import Case
from fem_slope.fem.boundary import Boundary
from fem_slope.fem.laws.strength import mean_strength
from fem_slope.fem.members.embedding import SHAFT, SIDE, SIDE_STIFFNESS, SLIP
from fem_slope.fem.members.forces import forces_along
from fem_slope.fem.members.spans import spans_of
from fem_slope.fem.model import Model
from fem_slope.fem.statics import Statics
from fem_slope.mesh.triangulation import triangulate

G, NU, APART = 20_000, 0.3, 1e4
SOIL = {
    "unit_weight": 1e-6,
    "cohesion": 50,
    "friction_angle": 0,
    "youngs_modulus": 2.6 * G,
    "poissons_ratio": NU,
}


class Rig:
    def __init__(self, member, size, width=8, depth=24, soil=SOIL):
        corners = [[0, -depth], [width, -depth], [width, 0], [0, 0]]
        regions = [{"material": "soil", "polygon": corners}]
        self.case = Case(materials={"soil": soil}, regions=regions, reinforcement=[member])
        self.model = Model.of(self.case, triangulate(self.case, size))
        self.statics = Statics(self.model, Boundary.of(self.model, self.case.section))
        self.strength = mean_strength(self.case, self.model)

    def load(self, force, share=0.0, steps=1):
        """At a station: along a bar toward its tip, or across a pile. Gives the movement there too."""
        members, member = self.model.members, self.case.reinforcement[0]
        ties = members.rows(0, SIDE if member.is_pile else SHAFT)
        tie = members.extension[[ties[round(share * (len(ties) - 1))]]]
        (dof,) = np.intersect1d(tie.indices, members.own)
        forces = np.zeros(self.model.dofs)
        forces[dof] = force / member.each
        found, moved = None, 0
        for step in range(1, steps + 1):  # so that it does not overshoot, and slip too far
            found = self.statics.settle(forces * step / steps, self.strength, start=found)
            moved += found.displacement[dof]
        spans = spans_of(self.case, members, self.strength.members.limits.most)
        return (
            found.stands,
            moved,
            forces_along(self.case, members, spans, found.state.springs)[0],
        )


def converges(errors):
    """On meshes that halve in size."""
    errors = np.abs(errors)
    return errors[1] < 0.05 and errors[2] < 0.01 and errors[2] < 0.5 * errors[0]


NAIL = {"kind": "nail", "head": [1, 0], "tip": [7, -19.079], "spacing": APART, "axial_stiffness": 1e5}
NAIL |= {"capacity": 5000, "bond": 50, "head_capacity": 0}
PILE = {"kind": "pile", "head": [4, 0], "tip": [4, -22], "spacing": APART, "bending_stiffness": 1e6}


def test_a_bar_slips_along_its_bond_as_the_closed_form_has_it():
    # The bond is spent over a length a, and holds the rest as an endless elastic bar.
    pull, bond, stiffness, tie = 420, 50, 1e5, 50 / SLIP
    held = bond * np.sqrt(stiffness / tie)
    exact = bond / tie + (pull**2 - held**2) / (2 * bond * stiffness)
    assert converges([-Rig(NAIL, size).load(-pull, steps=10)[1] / exact - 1 for size in (4, 2, 1)])


@pytest.mark.parametrize(
    ("changes", "limit"),
    [({}, 50 * 20), ({"capacity": 300}, 300 + 25), ({"bond_length": 20, "bond": 9}, 180)],
)
def test_a_bar_pulls_out_or_breaks_at_its_limit(changes, limit):
    rig = Rig(NAIL | changes, 2)  # the station under the load has half a metre of bond
    assert [rig.load(-share * limit)[0] for share in (0.98, 1.02)] == [True, False]


def test_a_geogrid_takes_no_compression():
    sheet = NAIL | {"kind": "geogrid", "spacing": None, "bond": 5}
    assert Rig(sheet, 4).load(-20)[0]
    assert not Rig(sheet, 4).load(20)[0]


def test_a_long_pile_bends_as_hetenyi_has_it():
    push, bedding = 100, SIDE_STIFFNESS * G
    wave = (bedding / 4e6) ** 0.25
    found = [Rig(PILE | {"shear_capacity": 1e6}, size).load(push) for size in (2, 1, 0.5)]
    assert converges([moved * bedding / (2 * push * wave) - 1 for _, moved, _ in found])
    assert converges([forces.peak_moment * wave / (0.3224 * push) - 1 for _, _, forces in found])


def test_a_row_of_piles_bends_with_the_ground_between_two_walls():
    """An endless beam on the springs of the row, in series with the ground. By Fourier's integral along it,
    and Kelvin's solution summed over the images in the two rollers."""
    half, spacing, rigidity, push = 3, 1.5, 3e5, 10
    across = (np.arange(4000) + 0.5) * np.pi / half

    def response(wave):
        square = across**2 + wave**2
        ground = (1 / square - across**2 / (2 * (1 - NU) * square**2)).sum() / (half * G)
        return push / np.pi / (rigidity * wave**4 + spacing / (ground + spacing / (SIDE_STIFFNESS * G)))

    deflection = quad(response, 0, np.inf)[0]
    moment = quad(lambda wave: rigidity * wave**2 * response(wave), 0, np.inf)[0]
    pile = PILE | {"head": [3, 0], "tip": [3, -32], "spacing": spacing, "bending_stiffness": rigidity}
    found = [Rig(pile | {"shear_capacity": 1e6}, size, 6, 32).load(push, 0.5) for size in (2, 1, 0.5)]
    assert converges([moved / deflection - 1 for _, moved, _ in found])
    assert converges([forces.peak_moment / moment - 1 for _, _, forces in found])


@pytest.mark.parametrize("kind", ["short", "long", "sheared"])
def test_a_pile_fails_at_broms_loads(kind):
    # Ito and Matsui's pressure in clay, on piles of 1 m that stand 3 m apart.
    pressure = 50 * (3 * (3 * np.log(1.5) + 0.5 * np.tan(np.pi / 8)) - 2)
    keys, limit = {
        "short": ({"tip": [4, -6]}, (np.sqrt(2) - 1) * pressure * 6),
        "long": ({"moment_capacity": 400}, np.sqrt(2 * pressure * 400)),
        "sheared": ({"shear_capacity": 100}, 100 + pressure / 4),
    }[kind]
    rig = Rig(PILE | {"spacing": 3, "diameter": 1} | keys, 1)
    rig.strength.now.cohesion[:] = 1e6  # only the flow between the piles is asked of the soil
    assert [rig.load(share * limit)[0] for share in (0.96, 1.04)] == [True, False]
