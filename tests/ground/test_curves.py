import csv
import re

import numpy as np
import pytest

from fem_slope.case.materials import Material
from fem_slope.ground.curves.backbone import parts_of
from fem_slope.ground.curves.doubts import curve_doubts
from fem_slope.ground.curves.places import PlacedCurves, curve_of
from fem_slope.ground.curves.tables import masing_damping
from fem_slope.ground.spots import wave_speeds
from fem_slope.mesh.sizes import element_size
from fem_slope.motion.shaking import build_shaking


def soil(**keys):
    return Material(unit_weight=20, cohesion=1, friction_angle=0, **keys)


def rows(root, name):
    with (root / "tests" / "data" / name).open() as file:
        return list(csv.DictReader(file))


def test_the_formulas_match_pystrata(root):
    for row in rows(root, "curves.csv"):
        model, first, second, stress, strain, modulus, damping = row.values()
        keys = (
            ("plasticity_index", "ocr") if model == "darendeli" else ("uniformity_coefficient", "grain_size")
        )
        material = soil(curves=model, **{keys[0]: float(first), keys[1]: float(second)})
        curve, at = curve_of(material, np.array([float(stress)])), np.array([float(strain)])
        assert [curve.modulus(at)[0], curve.damping(at)[0]] == pytest.approx(
            [float(modulus), float(damping)], rel=0.005
        )


def test_the_published_tables_match_pystrata(root):
    for row in rows(root, "curve-tables.csv"):
        index = row["curve"].partition("PI=")[2]
        material = (
            soil(curves="vucetic-dobry", plasticity_index=float(index))
            if index
            else soil(curves="seed-idriss")
        )
        found = getattr(curve_of(material, np.ones(1)), row["quantity"])(np.array([float(row["strain"])]))
        assert found == pytest.approx([float(row["value"])])


def test_tables_are_interpolated_in_log_strain_and_plasticity_with_their_ends_held():
    curve = curve_of(soil(curves="vucetic-dobry", plasticity_index=40), np.ones(1))
    strains = np.array([0, 1e-3, (1e-3 * 3.16e-3) ** 0.5, 1])
    assert curve.modulus(strains) == pytest.approx([1, 0.6, (0.6 + 0.41) / 2, 0.21])


def test_damping_never_falls_as_the_strain_grows():
    damping = curve_of(soil(curves="darendeli"), np.array([50.0])).damping(np.geomspace(1e-9, 1, 200))
    assert (np.diff(damping) >= 0).all()
    assert damping[-1] == damping[-20]


def test_the_loops_of_an_ideally_plastic_spring_have_their_closed_form():
    ductility = np.array([1.0, 2, 10])
    assert masing_damping(ductility, np.ones(3)) == pytest.approx(2 / np.pi * (1 - 1 / ductility))


def test_a_ratio_of_the_materials_own_moves_its_curve(slope):
    def damping(changes):
        case = slope({"materials.soil.curves": "seed-idriss"} | changes)
        return PlacedCurves(case, np.zeros(2, int), np.ones(2)).damping(np.array([0, 1e-3]))

    assert damping({}) == pytest.approx([0.0057, 0.155])
    assert damping({"materials.soil.damping_ratio": 0.02}) == pytest.approx([0.02, 0.155 + 0.0143])


@pytest.mark.parametrize("name", ["darendeli", "menq", "vucetic-dobry", "seed-idriss"])
def test_a_named_backbone_keeps_to_its_curve_at_small_strain_and_meets_the_strength(name):
    material, strains = soil(curves=name), np.array([1e-6, 1e-5, 1e-4, 3.16e-4, 1e-3])
    generator = np.random.default_rng(0)
    for stress, relative in zip(generator.uniform(10, 800, 12), np.geomspace(1e-4, 1e-3, 12), strict=True):
        curve = curve_of(material, np.array([stress]))
        parts = parts_of(material, curve, np.array([relative]))
        assert parts.share.sum() == pytest.approx(1)
        assert parts.share.min() > -1e-12
        assert parts.stress(strains) / strains == pytest.approx(curve.modulus(strains), rel=0.02)
        failure, beyond = parts.stress(np.array([0.05, 0.1]))
        assert relative * 0.999 < failure < beyond


def test_the_default_mesh_follows_the_softened_wavelength(layer):
    soft = {"youngs_modulus": None, "shear_wave_velocity": 90, "curves": "darendeli"}
    case = layer({f"materials.soil.{key}": value for key, value in soft.items()} | {"mesh.size": None})
    case = case.updated(
        {"regions.0.polygon": [[0, 0], [200, 0], [200, 20], [0, 20]], "motion.horizontal": "el-centro-180"}
    )

    def size(changes):
        variant = case.updated(changes)
        shaking = build_shaking(variant.motion)
        return element_size(variant, shaking, wave_speeds(variant, shaking))

    softening = {"dynamics.models": ["hysteretic"]}
    assert size(softening | {"motion.pga": 1e-5}) == size({})
    assert size(softening) < 0.5 * size({})


CLAY = {"cohesion": 40, "friction_angle": 0, "youngs_modulus": 104_000}  # Gmax is 40 MPa
STRAINS = [1e-5, 1e-4, 1e-3, 1e-2]


@pytest.mark.parametrize(
    ("curves", "model", "message"),
    [
        ({"strain": STRAINS, "modulus": [1, 0.9, 0.5, 0.1]}, "hysteretic", None),
        ("darendeli", "hysteretic", "of 17 kPa .* bent far above"),
        ({"strain": STRAINS, "modulus": [1, 0.9, 0.5, 0.07]}, "hysteretic", "of 28 kPa .* is 40 kPa.*Extend"),
        ({"strain": STRAINS, "modulus": [1, 0.9, 0.5, 0.3]}, "hysteretic", "of 120 kPa .* is 40 kPa"),
        ("seed-idriss", "equivalent-linear", None),
        ("vucetic-dobry", "equivalent-linear", "of 14 kPa .* too soft"),
        ({"strain": STRAINS, "modulus": [1, 0.9, 0.5, 0.1]}, "equivalent-linear", "has no damping"),
        ({"strain": STRAINS, "modulus": [1, 0.3, 0.2, 0.1]}, "elastic", None),
        ({"strain": STRAINS, "modulus": [1, 0.9, 0.1, 0.1]}, "hysteretic", "dips near a strain of 0.001"),
        ({"strain": STRAINS[2:], "modulus": [0.5, 0.1]}, "hysteretic", "starts at a modulus of 0.5"),
        (
            {"strain": [1e-4, 1e-2], "modulus": [1, 0.1]},
            "hysteretic",
            "too few points .* 0.001: .* 3.0 times",
        ),
        (None, "hysteretic", "No material has curves"),
    ],
)
def test_curves_that_would_mislead_draw_one_warning(slope, curves, model, message):
    changes = {f"materials.soil.{key}": value for key, value in (CLAY | {"curves": curves}).items()}
    warnings = list(curve_doubts(slope(changes | {"dynamics.models": [model]})))
    assert len(warnings) == (message is not None)
    assert all(re.search(message, each) for each in warnings)


def test_a_ratio_that_no_material_takes_draws_a_warning(slope):
    (warning,) = curve_doubts(slope({"materials.soil.curves": "menq", "dynamics.damping_ratio": 0.02}))
    assert warning.startswith("dynamics.damping_ratio has no effect")
