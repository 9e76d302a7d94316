"""The slicer and the methods on given surfaces: against statics, closed forms and plain NumPy."""

import numpy as np
import pytest
import shapely

from fem_slope import Case, ConvergenceError, InputError, limit_equilibrium

RIGOROUS = ("spencer", "morgenstern-price", "zhu-lee")
CIRCLES = (
    "fredlund-krahn-dry",
    "fredlund-krahn-piezometric",
    "chowdhury-xu-embankment-deep",
    "usace-e10-ponded",
)
OTHERS = ("fredlund-krahn-weak-dry", "acads-3b-given-surface", "prandtl-slope")
CUT = [[0, 0], [40, 0], [40, 15], [15, 15], [15, 5], [0, 5]]


def one_soil(polygon, cohesion, friction_angle, unit_weight=20, ru=0, **tables):
    soil = {"unit_weight": unit_weight, "cohesion": cohesion, "friction_angle": friction_angle, "ru": ru}
    return Case(materials={"soil": soil}, regions=[{"material": "soil", "polygon": polygon}], **tables)


def sliding_mass(case, surface):
    (left, _), (right, _) = surface.points[[0, -1]]
    return shapely.Polygon([*surface.points, (right, 1e3), (left, 1e3)]).buffer(0)


def test_weights_are_exact_and_a_thin_seam_is_never_missed(published):
    case = published("acads-3a-weak-layer", {"materials.weak.unit_weight": 5}).updated(
        {"surface.circle": {"x": 50, "y": 48, "radius": 24}}
    )
    mechanism = limit_equilibrium(case, "bishop", slices=10).minima[0]
    mass, weights = sliding_mass(case, mechanism.surface), [18.84, 5]
    expected = sum(
        weights[index] * (shapely.Polygon(ring) & mass).area for index, ring in case.section.regions
    )
    assert mechanism.slices["weight"].sum() == pytest.approx(expected, rel=1e-9)
    in_seam = mechanism.slices["material"] == 1
    rise = mechanism.slices["base_length"] * np.sin(np.radians(np.abs(mechanism.slices["base_angle"])))
    assert rise[in_seam].sum() == pytest.approx(2 * 0.5)


def test_a_surface_along_a_boundary_takes_the_material_above(published):
    for level, material in ((26.5, 1), (27, 0)):
        polyline = [[41, 27.75], [44, level], [63, level], [73, 40]]
        slices = (
            limit_equilibrium(published("acads-3a-weak-layer", {"surface.polyline": polyline}))
            .minima[0]
            .slices
        )
        assert set(slices["material"][np.abs(slices["base_angle"]) < 1e-6]) == {material}


def test_bishop_and_ordinary_match_their_textbook_formulas(published):
    case = published("fredlund-krahn-piezometric")
    result = limit_equilibrium(case, "all", slices=400)
    slices = result.methods["bishop"].minima[0].slices
    alpha, length, weight = np.radians(slices["base_angle"]), slices["base_length"], slices["weight"]
    pore = 9.80226 * np.maximum(np.interp(slices["x"], *np.transpose(case.water.table)) - slices["base_y"], 0)
    cohesion, friction, driving = 28.72816, np.tan(np.radians(20)), weight @ np.sin(alpha)
    fs = np.sum(cohesion * length + (weight * np.cos(alpha) - pore * length) * friction) / driving
    assert result.methods["ordinary"].fs == pytest.approx(fs, rel=1e-5)
    for _ in range(50):
        m_alpha = np.cos(alpha) + np.sin(alpha) * friction / fs
        fs = (
            np.sum((cohesion * slices["width"] + (weight - pore * slices["width"]) * friction) / m_alpha)
            / driving
        )
    assert result.methods["bishop"].fs == pytest.approx(fs, rel=1e-5)


@pytest.mark.parametrize("method", RIGOROUS)
@pytest.mark.parametrize("name", ["fredlund-krahn-piezometric", *OTHERS])
def test_rigorous_methods_balance_both_forces_and_the_moment(published, name, method):
    kh = 0.1
    case = published(name, {"pseudo_static.kh": kh})
    mechanism = limit_equilibrium(case, method).minima[0]
    slices, toward_head = mechanism.slices, 1 if mechanism.surface.slides_toward == "left" else -1
    x, y, alpha = toward_head * slices["x"], slices["base_y"], np.radians(slices["base_angle"])
    normal, shear = slices["effective_normal"] + slices["pore_force"], slices["shear"]
    across, up = (
        shear * np.cos(alpha) - normal * np.sin(alpha),
        shear * np.sin(alpha) + normal * np.cos(alpha),
    )
    down, inertia = slices["weight"] + slices["load_down"], kh * slices["weight"]
    # One unit weight in each of these cases, so a slice's centroid is at half its height.
    moment = (
        x @ (up - down)
        - y @ across
        + inertia @ (y + slices["top_y"]) / 2
        + slices["load_forward"] @ slices["top_y"]
    )
    tolerance = (1e-12 if method == "zhu-lee" else 1e-8) * down.sum()
    assert abs(np.sum(up - down)) < tolerance
    assert abs(np.sum(across - inertia - slices["load_forward"])) < tolerance
    assert abs(moment) < 100 * tolerance


@pytest.mark.parametrize("name", CIRCLES + OTHERS)
def test_zhu_lee_is_close_to_spencer(published, name):
    spencer, zhu_lee = (limit_equilibrium(published(name), method).fs for method in ("spencer", "zhu-lee"))
    assert zhu_lee == pytest.approx(spencer, rel=0.02 if name in CIRCLES else 0.08)


@pytest.mark.parametrize("method", ["janbu", *RIGOROUS])
def test_a_wedge_with_a_water_filled_crack_a_load_and_shaking(method):
    case = one_soil(
        CUT,
        25,
        30,
        surface={"polyline": [[15, 5], [30, 15]]},
        tension_crack={"depth": 4, "water_depth": 3},
        loads=[{"x": [16, 20], "pressure": [10, 30]}],
        pseudo_static={"kh": 0.1, "kv": 0.05},
    )
    alpha, weight = np.arctan(10 / 15), 20 * 9 * (10 + 4) / 2
    down, forward = 1.05 * weight + 80, 0.1 * weight + 9.81 * 3**2 / 2
    normal = down * np.cos(alpha) - forward * np.sin(alpha)
    fs = (25 * np.hypot(9, 6) + normal * np.tan(np.pi / 6)) / (down * np.sin(alpha) + forward * np.cos(alpha))
    assert limit_equilibrium(case, method).fs == pytest.approx(fs, rel=1e-7)


def test_yield_coefficient_of_a_dry_cohesionless_wedge():
    case = one_soil(CUT, 0, 35, surface={"polyline": [[15, 5], [39, 15]]})
    result = limit_equilibrium(case, yield_coefficient=True)
    assert result.ky == pytest.approx(np.tan(np.radians(35) - np.arctan(10 / 24)), rel=1e-6)


def test_water_and_loads_press_on_a_vertical_face():
    surface, alpha, weight = {"polyline": [[15, 5], [30, 15]]}, np.arctan(10 / 15), 20 * 75
    pond = one_soil(CUT, 40, 0, surface=surface, water={"table": [[0, 11], [40, 11]]})
    propped = one_soil(CUT, 40, 0, surface=surface, loads=[{"x": [14, 15.001], "pressure": 18}])
    for case, thrust in ((pond, 9.81 * 6**2 / 2), (propped, 180)):
        fs = 40 * np.hypot(10, 15) / (weight * np.sin(alpha) - thrust * np.cos(alpha))
        assert limit_equilibrium(case).fs == pytest.approx(fs, rel=1e-4)


def test_without_friction_every_moment_method_gives_the_same_fs(published):
    result = limit_equilibrium(published("usace-e10-ponded"), "all")
    values = [outcome.fs for name, outcome in result.methods.items() if name != "janbu"]
    assert values == pytest.approx([values[0]] * 5, rel=1e-7)
    assert any("No interslice forces" in warning for warning in result.warnings)


def test_bishop_is_refused_on_a_polyline_and_left_out_of_all(published):
    case = published("acads-3b-given-surface")
    with pytest.raises(InputError, match="centre of a circle"):
        limit_equilibrium(case, "bishop")
    result = limit_equilibrium(case, "all")
    assert [name for name, outcome in result.methods.items() if outcome.declined] == ["ordinary", "bishop"]
    assert result.fs == limit_equilibrium(case, "spencer").fs


def test_small_m_alpha_and_tension_are_reported(published):
    steep_toe = {"surface.polyline": [[28, 25], [29, 21], [45, 24], [56, 35]]}
    assert "m-alpha" in " ".join(limit_equilibrium(published("acads-1a", steep_toe), "janbu").warnings)
    assert "tension" in " ".join(limit_equilibrium(published("fredlund-krahn-dry"), "bishop").warnings)
    cracked = published("fredlund-krahn-dry", {"tension_crack.depth": 3})
    assert not limit_equilibrium(cracked, "bishop").warnings


def test_a_surface_with_no_solution_is_an_error():
    case = one_soil(CUT, 50, 5, surface={"circle": {"x": 14, "y": 15.2, "radius": 10.2}})
    with pytest.raises(ConvergenceError, match="did not converge"):
        limit_equilibrium(case, "spencer")


def test_a_mass_that_nothing_drives_is_unbounded(published):
    result = limit_equilibrium(published("fredlund-krahn-dry", {"surface.slides_toward": "left"}), "all")
    assert {outcome.fs for outcome in result.methods.values()} == {np.inf}
    assert "unbounded" in " ".join(result.warnings)


def test_a_vertical_leg_is_a_crack_at_the_head_and_an_error_elsewhere():
    leg = one_soil(CUT, 25, 30, surface={"polyline": [[15, 5], [24, 11], [24, 15]]})
    crack = one_soil(CUT, 25, 30, surface={"polyline": [[15, 5], [30, 15]]}, tension_crack={"depth": 4})
    assert limit_equilibrium(leg).fs == pytest.approx(limit_equilibrium(crack).fs)
    with pytest.raises(InputError, match="vertical"):
        limit_equilibrium(one_soil(CUT, 25, 30, surface={"polyline": [[15, 5], [20, 6], [20, 9], [30, 15]]}))
