"""Each strength model against its definition."""

import numpy as np
import pytest

from fem_slope import InputError
from fem_slope.ground.properties import mean_properties
from fem_slope.ground.strength.asking import SITE, lines_at, shear_strengths

MOHR_COULOMB = {"cohesion": 20, "friction_angle": 45}
BEDDING = {"angle": 20, "cohesion": 4, "friction_angle": 0, "within": 5, "beyond": 25}


@pytest.fixture
def ask(slope):
    def at(keys, on_a_plane=False, **place):
        soil = mean_properties(slope({"materials.soil": {"unit_weight": 20} | keys})).as_batch()
        sites = np.zeros(np.broadcast(*place.values()).size, SITE)
        for name, values in place.items():
            sites[name] = values
        return shear_strengths(soil, sites)[0] if on_a_plane else np.vstack(lines_at(soil, sites))

    return at


def test_a_gradient_starts_at_its_datum_or_else_at_the_top_of_the_layer(ask):
    place = {"y": [12, 10, 4, -20], "below_top": [1, 3, 9, 33]}
    for gradient, cohesion in [
        ({"rate": 2, "datum": 10}, [20, 20, 32, 80]),
        ({"rate": 2}, [22, 26, 38, 86]),
        ({"rate": -1, "datum": 10}, [20, 20, 14, 0]),
    ]:
        found = ask(MOHR_COULOMB | {"cohesion_gradient": gradient}, **place)
        assert found == pytest.approx(np.array([cohesion, [1] * 4]))


def test_an_undrained_ratio_is_at_least_the_cohesion(ask):
    found = ask({"cohesion": 10, "undrained_ratio": 0.25}, vertical_stress=[-5, 20, 100], normal=500)
    assert found.tolist() == [[10, 10, 25], [0, 0, 0]]


def test_an_envelope_runs_on_at_both_ends_and_stops_at_zero(ask):
    normal = np.array([-30, -5, 50, 100, 250, 1000])
    cohesion, slope = ask({"envelope": [[0, 10], [100, 80], [400, 230]]}, normal=normal)
    assert cohesion + slope * normal == pytest.approx([0, 6.5, 45, 80, 155, 530])


def test_a_power_curve_gives_its_tangent(ask):
    normal = np.array([-9.0, 0, 12, 96])
    cohesion, slope = ask({"power_curve": {"a": 3, "b": 0.5, "tension": 4}}, normal=normal)
    assert cohesion + slope * normal == pytest.approx([0, 6, 12, 30])
    assert slope == pytest.approx([0, 0.75, 0.375, 0.15])


@pytest.mark.parametrize(
    ("rock", "mb", "s", "a"),
    [  # the worked examples of Hoek, Carranza-Torres and Corkum (2002), and intact rock
        ({"ucs": 50_000, "gsi": 45, "mi": 10}, 1.403, 0.00222, 0.5081),
        ({"ucs": 50_000, "gsi": 45, "mi": 10, "disturbance": 1}, 0.1967, 0.000104, 0.5081),
        ({"ucs": 80_000, "gsi": 100, "mi": 25}, 25, 1, 0.5),
    ],
)
def test_a_hoek_brown_line_touches_the_circles_at_failure_and_cuts_none(ask, rock, mb, s, a):
    minor = np.geomspace(1e-3, 1, 4000) * rock["ucs"]
    minor = np.concatenate([np.linspace(-s / mb * rock["ucs"], minor[0], 4000)[1:], minor])
    radius = rock["ucs"] * (mb * minor / rock["ucs"] + s) ** a / 2
    for cohesion, slope in ask({"hoek_brown": rock}, normal=[0, 30, 400, 5000]).T:
        reach = (cohesion + slope * (minor + radius)) / np.hypot(1, slope)
        assert (reach / radius).min() == pytest.approx(1, abs=3e-3)
    normal = np.linspace(1, 3000, 3000)
    cohesion, slope = ask({"hoek_brown": rock}, normal=normal)
    assert np.gradient(cohesion + slope * normal)[1:-1] == pytest.approx(slope[1:-1], rel=3e-3)


def test_bedding_fades_between_its_two_angles_and_has_no_direction(ask):
    off = np.radians([0, -5, 15, -20, 25, 70])
    expected = np.array([[4, 4, 12, 16, 20, 20], [0, 0, 0.5, 0.75, 1, 1]])
    for angle in (20, 200, -160):
        keys = MOHR_COULOMB | {"anisotropy": BEDDING | {"angle": angle}}
        assert ask(keys, inclination=np.radians(20) + off) == pytest.approx(expected)


def test_softening_is_linear_in_strain_and_never_adds_strength(ask):
    keys = MOHR_COULOMB | {"residual": {"cohesion": 4, "friction_angle": 0, "strain": 0.1}}
    found = ask(keys, plastic_strain=[0, 0.025, 0.1, 3])
    assert found == pytest.approx(np.array([[20, 16, 4, 4], [1, 0.75, 0, 0]]))
    clay = {
        "cohesion": 20,
        "friction_angle": 0,
        "residual": {"cohesion": 0, "friction_angle": 45, "strain": 0.1},
    }
    assert ask(clay, True, plastic_strain=1, normal=[5, 50]) == pytest.approx([5, 20])


@pytest.mark.parametrize(("angle", "tensile"), [(0, 0), (0, 12), (30, 0), (30, 8)])
def test_a_cut_off_leaves_the_envelope_of_the_circles_that_it_admits(ask, angle, tensile):
    normal, centre = np.linspace(max(-tensile, -2), 80, 30), np.linspace(-tensile, 300, 30_001)[:, None]
    limit = 20 * np.cos(np.radians(angle)) + centre * np.sin(np.radians(angle))
    largest = np.sqrt(np.maximum(np.minimum(limit, centre + tensile) ** 2 - (normal - centre) ** 2, 0)).max(
        axis=0
    )
    keys = {"cohesion": 20, "friction_angle": angle, "tensile_strength": tensile}
    assert ask(keys, True, normal=normal) == pytest.approx(largest, abs=0.01)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"friction_angle": 30}, r"materials.soil.cohesion is missing.*power_curve"),
        (MOHR_COULOMB | {"power_curve": {"a": 2, "b": 0.7}}, "remove it, or cohesion and friction_angle"),
        ({"impenetrable": True, "envelope": [[0, 0], [9, 9]]}, "envelope gives the whole.*impenetrable"),
        ({"impenetrable": True, "tensile_strength": 0}, "impenetrable gives the whole.*tensile_strength"),
        (MOHR_COULOMB | {"undrained_ratio": 0.3}, "set friction_angle = 0"),
        ({"power_curve": {"a": 2, "b": 1.2}}, r"power_curve: b = 1.2 must be above 0 and at most 1"),
        ({"hoek_brown": {"ucs": 1e4, "gsi": 120, "mi": 9}}, "gsi = 120 must be at least 0 and at most 100"),
        ({"hoek_brown": {"ucs": 1e4, "gsi": 20}}, "hoek_brown.mi is missing"),
        ({"hoek_brown": {"usc": 1e4, "gsi": 20, "mi": 9}}, "did you mean 'ucs'"),
        ({"envelope": [[0, 0], [90, 50], [40, 60]]}, "40 follows 90"),
        ({"envelope": [[0, 0], [90, 50], [140, 40]]}, "falls from 50 to 40"),
        (MOHR_COULOMB | {"anisotropy": BEDDING | {"within": 40}}, "within = 40 must not exceed beyond"),
        ({"impenetrable": True}, "every material of the section is impenetrable"),
    ],
)
def test_bad_strengths_are_refused_with_the_remedy(slope, keys, message):
    with pytest.raises(InputError, match=message):
        slope({"materials.soil": {"unit_weight": 20} | keys})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"hoek_brown": {"ucs": 30, "gsi": 40, "mi": 10}}, "30 MPa is 30_000"),
        (MOHR_COULOMB | {"residual": {"cohesion": 0, "friction_angle": 14, "strain": 10}}, "10 % is 0.1"),
        (MOHR_COULOMB | {"residual": {"cohesion": 30, "friction_angle": 45, "strain": 0.1}}, "never softens"),
        (MOHR_COULOMB | {"saturated_unit_weight": 21}, "no effect without a water table"),
        (MOHR_COULOMB | {"saturated_unit_weight": 11, "water_table": [[0, 4], [40, 4]]}, "not the buoyant"),
        (MOHR_COULOMB | {"drainage": "undrained", "ru": 0.2}, "ru has no effect"),
        (MOHR_COULOMB | {"water_table": [[500, 4], [540, 4]]}, "wholly beside"),
    ],
)
def test_likely_slips_draw_one_warning(slope, keys, message):
    (warning,) = slope({"materials.soil": {"unit_weight": 20} | keys}).warnings()
    assert message in warning
