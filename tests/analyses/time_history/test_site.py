"""The equivalent-linear and hysteretic responses, and what a site study shows."""

import csv
import re

import numpy as np
import pytest

import fem_slope
from fem_slope import CollapseError, InputError, Shaking, time_history
from fem_slope.fem import equivalent_linear
from fem_slope.fem.solver.smoothing import steadied

TABLE = {
    "strain": [1e-5, 1e-4, 1e-3, 1e-2],
    "modulus": [1, 0.8, 0.3, 0.05],
    "damping": [0.02, 0.04, 0.14, 0.2],
}
BOTH = ["hysteretic", "equivalent-linear"]


def reference(root, name):
    return np.genfromtxt(root / "tests" / "data" / f"{name}.csv", delimiter=",", names=True)


def narrowed(case):
    """A column's width plays no part."""
    changes = {
        f"regions.{n}.polygon": [[x / 10, y] for x, y in each.polygon] for n, each in enumerate(case.regions)
    }
    return case.updated(changes | {"monitors.surface": [0.5, case.monitors["surface"][1]]})


def assert_follows(found, expected, share):
    assert found == pytest.approx(expected, abs=share * np.abs(expected).max())


def test_a_hysteretic_column_follows_opensees_at_every_step(root, drawn):
    result = time_history(narrowed(drawn("hysteretic-column")))
    response = result.responses["hysteretic"]
    assert_follows(
        response.monitors["surface"].ux[::4], reference(root, "hysteretic-column")["surface_ux"], 0.02
    )
    assert not result.warnings
    assert response.energy.imbalance < 1e-3
    assert np.diff(response.energy.plastic).min() > -1e-3  # what the loops store is not yet spent


def test_a_hysteretic_slope_follows_opensees_at_every_step(root, facing):
    result = time_history(facing("hysteretic-slope"))
    crest, expected = result.responses["hysteretic"].monitors["crest"], reference(root, "hysteretic-slope")
    assert_follows(facing.sign * crest.ux[::2], expected["crest_ux"], 0.03)
    assert_follows(crest.uy[::2], expected["crest_uy"], 0.12)
    # It creeps without reaching its limit, and that too is understated by a record that is cut short.
    assert result.responses["hysteretic"].fs_min > 1.03
    assert [each.split()[:4] for each in result.warnings] == [
        ["motion.duration", "or", "motion.trim", "cuts"],
        ["The", "section", "is", "a"],
    ]


@pytest.mark.parametrize("pga", [0.15, 0.25])
def test_an_equivalent_linear_column_follows_pystrata(root, drawn, pga):
    result = time_history(narrowed(drawn("level-darendeli", {"motion.pga": pga, "motion.duration": 15})))
    surface, depths = (
        each[each["input_pga"] == pga]
        for each in (reference(root, f"level-darendeli.{part}") for part in ("surface", "depth"))
    )
    response = result.responses["equivalent-linear"]
    site, (_, peak, *spectrum) = response.site, surface[0]
    ours = np.interp([0.1, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2], site.periods, site.spectra["surface"])
    assert [response.monitors["surface"].peak_ax, ours[0]] == pytest.approx([peak, spectrum[0]], rel=0.15)
    assert ours[1:] == pytest.approx(spectrum[1:], rel=0.08)
    profile = site.profiles["surface"]
    assert np.interp(depths["depth"], profile.depth, profile.peak_strain) == pytest.approx(
        depths["peak_strain"], rel=0.25
    )
    assert profile.peak_acceleration[0] == pytest.approx(response.monitors["surface"].peak_ax)
    assert site.converged
    assert site.passes < 8
    assert not result.warnings


@pytest.fixture(scope="module")
def column(layer):
    soil = {
        "youngs_modulus": None,
        "shear_wave_velocity": 200,
        "cohesion": 35,
        "friction_angle": 0,
        "poissons_ratio": 0.48,
        "curves": TABLE,
    }
    changes = {f"materials.soil.{key}": value for key, value in soil.items()} | {
        "regions.0.polygon": [[0, 0], [2, 0], [2, 20], [0, 20]],
        "monitors": {"top": [1, 20], "deep": [1, 5]},
        "motion": {"horizontal": "el-centro-180", "trim": [1, 4]},
        "dynamics": {"models": BOTH, "sides": "free-field", "damping": "constant"},
    }
    return lambda more=None: layer(changes | (more or {}))


@pytest.mark.parametrize(
    "changes",
    [{"dynamics.damping": "rayleigh"}, {"materials.soil.curves": "darendeli", "dynamics.base": "compliant"}],
)
def test_under_very_weak_shaking_both_are_elastic_at_the_least_damping(column, changes):
    case = column(changes | {"motion.pga": 1e-5, "dynamics.models": [*BOTH, "elastic"]})
    *softening, elastic = (each.monitors["top"] for each in time_history(case).responses.values())
    for top in softening:
        assert_follows(top.ux, elastic.ux, 0.005)
        assert_follows(top.ax, elastic.ax, 0.005)
    if "dynamics.damping" in changes:
        plain = {
            "materials.soil.curves": None,
            "dynamics.damping_ratio": 0.02,
            "dynamics.models": ["elastic"],
        }
        assert_follows(
            time_history(case.updated(plain)).responses["elastic"].monitors["top"].ux, elastic.ux, 1e-6
        )


@pytest.fixture(scope="module")
def site(column):
    return time_history(column({"motion.pga": 0.1}), observers={"time": lambda step: step.time})


def test_each_element_ends_on_its_curves_at_its_own_strain(site):
    found = site.sites["equivalent-linear"]
    at = np.log(0.65 * found.peak_strain), np.log(TABLE["strain"])
    assert found.modulus == pytest.approx(np.interp(*at, TABLE["modulus"]), rel=0.0101)
    assert found.damping == pytest.approx(np.interp(*at, TABLE["damping"]), rel=0.0101)
    assert found.modulus.min() < 0.6
    assert site.responses["equivalent-linear"].observed["time"] == pytest.approx(site.shaking.time)


def test_hysteretic_soil_does_not_ring_from_step_to_step(site):
    found = site.sites["hysteretic"]
    assert (
        found.spectra["top"][found.periods < 0.03].max()
        < 1.15 * site.responses["hysteretic"].monitors["top"].peak_ax
    )
    assert site.responses["hysteretic"].energy.imbalance < 1e-3
    assert found.profiles["top"].peak_acceleration[0] == pytest.approx(
        site.responses["hysteretic"].monitors["top"].peak_ax
    )


@pytest.mark.parametrize(("steps", "gain"), [(2, 0), (4, 0.75), (6, 15 / 16), (40, 1)])
def test_steadying_takes_out_only_what_the_step_cannot_resolve(steps, gain):
    wave = np.cos(2 * np.pi * np.arange(50) / steps)
    assert steadied(wave, 1.0)[2:-2] == pytest.approx(gain * wave[2:-2], abs=1e-4)


def test_level_ground_is_a_column_whose_report_and_files_are_whole(site, tmp_path, findings):
    assert site.static.surface is None
    assert "shaken as a column" in findings(site)[0]
    with pytest.raises(InputError, match="no slip surface"):
        site.responses["hysteretic"].surface_at(0)
    fem_slope.save_result(site, tmp_path)
    again = fem_slope.load_result(tmp_path)
    assert again.summary() == site.summary()
    assert (
        again.sites["hysteretic"].loops["deep"].stress.tolist()
        == site.sites["hysteretic"].loops["deep"].stress.tolist()
    )
    assert {"spectra", "profiles", "loops", "loops-2", "curves"} <= {
        each.stem for each in (tmp_path / "figures").iterdir()
    }
    with (tmp_path / "spectra.hysteretic.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["period"] == "0.5")
    assert float(row["top_amplification"]) == pytest.approx(float(row["top_sa"]) / float(row["input"]))


def test_a_slow_push_gives_the_loop_and_the_profiles_of_statics(column):
    push = 0.1 * np.sin(np.linspace(0, np.pi, 400)) ** 2
    case = column({"dynamics": {"models": ["elastic"], "sides": "free-field"}, "materials.soil.curves": None})
    found = time_history(case, shaking=Shaking(0.05, push, 0 * push)).sites["elastic"]
    profile, loop, modulus = found.profiles["top"], found.loops["deep"], 20 / 9.80665 * 200**2
    assert profile.peak_acceleration == pytest.approx(0.1, rel=0.01)
    assert_follows(loop.stress, -push * 20 * (20 - loop.point[1]), 0.01)
    assert loop.point == pytest.approx((1, 5), abs=0.7)
    assert_follows(loop.strain, loop.stress / modulus, 1e-6)
    assert_follows(profile.peak_strain, 0.1 * 20 * profile.depth / modulus, 0.01)


def test_rollers_give_way_to_a_column_with_a_warning(column):
    case = column({"motion.duration": 0.5, "dynamics.models": ["hysteretic"], "monitors": {}})
    free, held = time_history(case), time_history(case.updated({"dynamics.sides": "roller"}))
    assert (
        held.responses["hysteretic"].monitors["surface"].ux.tolist()
        == free.responses["hysteretic"].monitors["surface"].ux.tolist()
    )
    assert [each[:7] for each in held.warnings] == ["Rollers", *(each[:7] for each in free.warnings)]


def test_an_iteration_that_stops_short_or_strains_too_far_says_so(column, monkeypatch):
    monkeypatch.setattr(equivalent_linear, "MOST_PASSES", 2)
    result = time_history(column({"motion.pga": 2.0, "dynamics.models": ["equivalent-linear"]}))
    summary = result.summary()["responses"]["equivalent-linear"]
    assert (summary["passes"], summary["converged"]) == (2, False)
    assert f"still changes by {summary['change']:.1%}" in " ".join(result.warnings)
    assert f"strain reaches {summary['peak_strain']:.1%} in soil" in " ".join(result.warnings)


def test_a_slope_gives_safety_and_a_block_by_the_softened_stresses(slope, tmp_path):
    changes = {"materials.soil.curves": "darendeli", "materials.soil.plasticity_index": 60, "mesh.size": 3.0}
    case = slope(changes | {"dynamics.models": [*BOTH, "elastic"], "reliability.samples": 100})
    result = time_history(case)
    hysteretic, linear, elastic = result.responses.values()
    assert linear.fs[0] == elastic.fs[0] == pytest.approx(hysteretic.fs[0], rel=0.03)
    assert elastic.fs_min < linear.fs_min < 0.99 < hysteretic.fs_min
    assert result.block.decoupled_by == "equivalent-linear"
    assert result.block.decoupled > result.block.rigid
    assert max(each.energy.imbalance for each in (hysteretic, linear)) < 1e-3
    for monitor in hysteretic.monitors.values():  # nothing is left that alternates from step to step
        spectrum = np.abs(np.fft.rfft(monitor.ax * np.hanning(len(monitor.ax))))
        assert spectrum[-2:].max() < 1e-4 * spectrum.max()
    fem_slope.save_result(result, tmp_path)
    assert (tmp_path / "figures" / "modulus-equivalent-linear.svg").exists()


def test_soil_that_gravity_has_loaded_stays_still_until_it_is_shaken(slope):
    changes = {"materials.soil.curves": "darendeli", "dynamics.models": ["hysteretic"], "mesh.size": 3.0}
    case = slope(changes | {"dynamics.sides": "free-field", "dynamics.base": "compliant"})
    response = time_history(case, shaking=Shaking(0.01, *np.zeros((2, 30)))).responses["hysteretic"]
    assert response.largest_displacement < 1e-10


def test_a_table_too_weak_to_carry_the_slope_is_named(slope):
    weak = {"strain": [1e-5, 1e-4], "modulus": [1, 0.8]}
    with pytest.raises(CollapseError, match="the curves are too weak"):
        time_history(slope({"materials.soil.curves": weak, "dynamics.models": ["hysteretic"]}))


@pytest.mark.parametrize(
    ("strength", "said"),
    [
        ({"cohesion": 45}, "flows past the end of materials.soil.curves, at 41 kPa .* strength is 45 kPa"),
        (
            {"impenetrable": True, "cohesion": None, "friction_angle": None},
            "at 41 kPa .* though it is impenetrable",
        ),
        ({"cohesion": 35}, None),
    ],
)
def test_soil_that_fails_says_whether_its_table_or_its_strength_gave_way(column, strength, said):
    """The table ends at 20 / g × 200² × 0.01 × 0.05 = 40.8 kPa, and the push puts 60 kPa on the base."""
    push = 0.15 * np.sin(np.linspace(0, np.pi, 100)) ** 2
    changes = {f"materials.soil.{key}": value for key, value in strength.items()}
    case = column({"dynamics.models": ["hysteretic"]})
    crust = {"material": "crust", "polygon": [[0, 19], [2, 19], [2, 20], [0, 20]]}
    below = {"material": "soil", "polygon": [[0, 0], [2, 0], [2, 19], [0, 19]]}
    same = case.materials["soil"].model_dump(exclude_none=True)
    case = case.updated(changes | {"materials.crust": same, "regions": [below, crust]})
    *tables, band = time_history(case, shaking=Shaking(0.02, push, 0 * push)).warnings
    assert re.search(r"fails in shear near y = [01]\.", band)
    assert [bool(re.search(said, each)) for each in tables] == [True] * bool(said)


def test_a_short_table_does_not_excuse_the_slide_of_another_response(drawn):
    """The seam's table ends at 6,711 × 0.01 × 0.05 = 3.4 kPa, and its strength is 4.1 kPa."""
    dynamics = {"models": ["mohr-coulomb", "hysteretic"], "damping": "constant", "sides": "free-field"}
    above_the_seam = {"polyline": [[1, 2.1], [3, 1], [5, 2.1]]}
    changes = {"materials.seam.curves": TABLE, "dynamics": dynamics, "surface": above_the_seam}
    case = drawn("block-on-seam").updated(changes)
    said = " ".join(time_history(case).warnings)
    assert "Hysteretic seam flows past the end" in said
    assert "The mohr-coulomb response slides, yet" in said
    assert "The hysteretic response slides, yet" not in said


def test_a_basin_is_no_column_and_vertical_shaking_is_reported_as_such(column, findings):
    changes = {"regions.0.polygon": [[0, 5], [10, 0], [20, 5]], "monitors": {}, "mesh.size": 3.0}
    pulse = 0.01 * np.sin(np.linspace(0, np.pi, 20))
    case = column(changes | {"dynamics.sides": "roller", "dynamics.models": ["hysteretic"]})
    result = time_history(case, shaking=Shaking(0.01, 0 * pulse, pulse))
    assert "with no slip surface. In the hysteretic response, a vertical peak" in findings(result)[0]
    assert "column" not in findings(result)[0]
    assert not result.warnings


def test_a_sweep_of_a_column_shows_its_peaks(column, tmp_path):
    case = column({"motion.duration": 0.3, "dynamics.models": ["elastic"], "monitors": {}})
    sweep = {"analysis": "run", "vary": {"motion.pga": [0.01, 0.02]}}
    result = fem_slope.study(case.updated({"study": sweep}), tmp_path, workers=1)
    assert result.outputs == ("responses.elastic.monitors.surface.peak_ax", "responses.elastic.peak_strain")
