import pickle
import runpy

import numpy as np
import pytest

import fem_slope
from fem_slope import MaterialLaw, Shaking, time_history
from fem_slope.studies.samples.solver import SampleSolver

SHORT = {"motion.duration": 0.05}


@pytest.fixture(scope="module")
def circle(root):
    return time_history(fem_slope.load_case(root / "examples" / "colluvium-circle.toml"))


@pytest.mark.parametrize(
    ("model", "displacement", "demand"), [("elastic", 0.01, 0.02), ("mohr-coulomb", 0.03, 0.03)]
)
def test_the_reference_histories_hold_at_every_step(root, circle, model, displacement, demand):
    reference = np.genfromtxt(
        root / "tests" / "data" / f"colluvium-circle.{model}.csv", delimiter=",", names=True
    )
    response = circle.responses[model]
    for axis in ("ux", "uy"):
        expected = reference[f"crest_{axis}"]
        assert getattr(response.monitors["crest"], axis) == pytest.approx(
            expected, abs=displacement * np.abs(expected).max()
        )
    assert response.driving / response.resisting == pytest.approx(
        reference["driving"] / reference["resisting"], abs=demand
    )
    assert response.ps == pytest.approx(reference["ps"], abs=0.02)
    assert circle.frequencies == pytest.approx([2.126, 2.714], rel=0.005)
    indices = {"elastic": [0.783, 0.086, 0.086, 0.002], "mohr-coulomb": [0.874, 0.590, 0.590, 0.545]}[model]
    assert [response.p_sa, response.p_sd, response.p_so, response.ps_throughout] == pytest.approx(
        indices, abs=0.01
    )


@pytest.mark.thorough
def test_the_search_finds_the_governing_surfaces_and_a_denser_one_agrees(root):
    case = fem_slope.load_case(
        root / "examples" / "colluvium.toml", {"motion.duration": 6, "reliability.samples": 100}
    )
    usual, dense = (
        [result.static.fs, result.responses["elastic"].fs_min, result.responses["mohr-coulomb"].fs_min]
        for result in (time_history(case), time_history(case.updated({"surface.search_density": 10})))
    )
    assert usual[0] <= 1.465
    assert usual[1] <= 0.44
    assert 0.97 <= usual[2] <= 1.02
    assert usual == pytest.approx(dense, rel=0.01)


@pytest.mark.parametrize("boundaries", [{}, {"dynamics.base": "compliant", "dynamics.sides": "free-field"}])
def test_zero_shaking_changes_nothing(slope, boundaries):
    result = time_history(slope({"motion.pga": 0} | boundaries))
    assert result.warnings == ()
    for response in result.responses.values():
        assert response.fs == pytest.approx(result.static.fs, rel=1e-6)
        assert response.largest_displacement < 1e-10


@pytest.mark.parametrize(("sign", "shift"), [(-1, [0, 0]), (1, [512_000, 1_300])])
def test_a_mirrored_or_moved_slope_has_the_same_history(slope, shaken, sign, shift):
    polygon = np.array(slope().regions[0].polygon) * [sign, 1] + shift
    changes = {"regions.0.polygon": polygon.tolist(), "monitors.crest": polygon[3].tolist()}
    result = time_history(slope(changes | {"motion.polarity": "reversed"} if sign < 0 else changes))
    assert result.static.surface.slides_toward == ("right" if sign < 0 else "left")
    assert result.block.decoupled == pytest.approx(shaken.block.decoupled, rel=0.01)
    for name, response in result.responses.items():
        assert 1 / response.fs == pytest.approx(1 / shaken.responses[name].fs, abs=1e-4)
        assert sign * response.monitors["crest"].ux == pytest.approx(
            shaken.responses[name].monitors["crest"].ux, abs=1e-7
        )


def test_scaling_weight_stiffness_and_cohesion_together_changes_nothing(slope, shaken):
    scaled = {"unit_weight": 30, "youngs_modulus": 75_000, "cohesion.mean": 18}
    response = time_history(
        slope({f"materials.soil.{key}": value for key, value in scaled.items()})
    ).responses["mohr-coulomb"]
    original = shaken.responses["mohr-coulomb"]
    assert response.monitors["crest"].ux == pytest.approx(original.monitors["crest"].ux, abs=1e-7)
    assert response.fs_min == pytest.approx(original.fs_min, rel=1e-3)


def test_both_faces_of_a_dam_are_searched(slope):
    dam = {"regions.0.polygon": [[0, 0], [70, 0], [70, 4], [60, 4], [34, 13], [26, 13], [10, 4], [0, 4]]}
    result = time_history(slope(dam))
    elastic = result.responses["elastic"]
    assert result.static.surface.slides_toward == "left"
    assert {elastic.surfaces[number].slides_toward for number in elastic.surface_index} == {"left", "right"}
    right = time_history(slope(dam | SHORT | {"surface.slides_toward": "right"})).static
    assert right.fs == pytest.approx(right.bishop, rel=0.03)
    assert right.fs > 1.3 * result.static.fs


def test_a_submerged_slope_has_the_fs_of_its_buoyant_weight(slope):
    flooded, buoyant = (
        slope(SHORT | {"water.table": [[0, 20], [40, 20]]}),
        slope(SHORT | {"materials.soil.unit_weight": 10.19}),
    )
    assert time_history(flooded).static.fs == pytest.approx(time_history(buoyant).static.fs, rel=1e-3)
    assert fem_slope.strength_reduction(flooded).fs == pytest.approx(
        fem_slope.strength_reduction(buoyant).fs, rel=0.005
    )


def test_with_nothing_random_ps_says_whether_fs_exceeds_one(slope):
    result = time_history(slope({"materials.soil.cohesion": 12, "dynamics.models": ["elastic"]}))
    (response,) = result.responses.values()
    assert set(response.ps) == {0, 1}
    assert (response.ps == (response.fs > 1)).all()
    assert "No strength is random" in result._repr_html_()


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"dynamics.damped_strain": "elastic"},
        {"dynamics.base": "compliant", "dynamics.sides": "free-field"},
    ],
)
def test_the_energy_balance_closes(slope, changes):
    responses = time_history(slope(changes | {"motion.pga": 0.5})).responses
    plastic, elastic = (response.energy for response in responses.values())
    assert max(plastic.imbalance, elastic.imbalance) < 1e-3
    assert plastic.plastic[-1] > 0.1 * plastic.input[-1]
    assert elastic.plastic[-1] == 0
    assert (elastic.radiated[-1] != 0) == ("dynamics.base" in changes)


def test_a_slope_that_cannot_stand_exits_with_3(cli, root):
    weak = ["--set", "materials.colluvium.cohesion=1", "--set", "materials.colluvium.friction_angle=15"]
    done = cli("run", root / "examples" / "colluvium.toml", *weak)
    assert done.status == 3
    assert "cannot stand under gravity" in done.err


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"materials.soil.youngs_modulus": 2_000}, "too coarse for the record"),
        ({"dynamics.base": "compliant"}, "Roller sides"),
        ({"tension_crack.depth": 1}, "no tension crack"),
        ({"motion.duration": 1}, "ends before the horizontal peak of 0.3 g at 2.2 s"),
        ({"water.table": [[500, 0], [540, 2]]}, "wholly beside the section"),
        ({"materials.soil.random_field": {"horizontal": 20, "vertical": 2}}, "random_field"),
        ({"materials.soil.cohesion.cov": 0.9}, "clipped"),
        ({"surface.polyline": [[13, 5.6], [15, 0.5], [30, 0.5], [31, 13]]}, "far from limit equilibrium"),
    ],
)
def test_warnings(slope, shaken, changes, warning):
    assert warning not in " ".join(shaken.warnings)
    assert warning in " ".join(time_history(slope(changes | {"dynamics.models": ["elastic"]})).warnings)


def test_a_result_is_immutable_and_pickles(shaken):
    response = pickle.loads(pickle.dumps(shaken)).responses["elastic"]
    assert (response.fs == shaken.responses["elastic"].fs).all()
    with pytest.raises(ValueError, match="read-only"):
        response.fs[0] = 9


def test_a_law_that_repeats_mohr_coulomb_repeats_its_answer(slope, shaken):
    def counted(trial, soil, plastic_strain, state):
        state[0] += 1
        return fem_slope.mohr_coulomb(trial, soil, 12.0 if state[0] < 1_000 else 0.0, 25.0)

    # The count would pass 1,000, and the soil weaken, if iterations were committed as well as steps.
    response = time_history(slope(), law=MaterialLaw("counted", counted, 1)).responses["counted"]
    assert response.monitors["crest"].ux == pytest.approx(
        shaken.responses["mohr-coulomb"].monitors["crest"].ux, abs=1e-9
    )
    with pytest.raises(fem_slope.InputError, match="does not compile"):
        time_history(slope(), law=MaterialLaw("wrong", lambda trial, soil, plastic_strain, state: 1.0))


def test_the_softening_example_moves_further_than_ideal_plasticity(root):
    names = runpy.run_path(str(root / "examples" / "strain_softening.py"))
    ideal, softened = (names[key].monitors["crest"].final_ux for key in ("ideal", "softened"))
    assert softened < 1.1 * ideal < 0


def test_the_observer_example_sees_every_step(root):
    plastic, elastic = runpy.run_path(str(root / "examples" / "observer.py"))["result"].responses.values()
    assert plastic.observed["stress"].shape == (601, 4)
    assert (plastic.observed["stress"][0] == elastic.observed["stress"][0]).all()
    assert (np.diff(plastic.observed["area"]) >= 0).all()
    assert elastic.observed["area"][-1] == 0 < plastic.observed["area"][-1] < 620  # the colluvium's area


@pytest.mark.parametrize("changes", [{}, {"dynamics.base": "compliant", "dynamics.sides": "free-field"}])
def test_a_sample_in_a_batch_is_the_sample_alone(slope, shaken, changes):
    case = slope(changes | {"materials.soil.random_field": {"horizontal": 5, "vertical": 1}})
    solver = SampleSolver(case, shaken.mesh)
    scatter = np.random.default_rng(0).uniform(0.5, 1.5, (5, solver.inputs.variables.size))
    soils = solver.inputs.properties(np.array([12, 0.1, 6, 30, 9.0])[:, None] * scatter).properties
    batch = solver.solve(soils, shaken.shaking)
    assert [each.status for each in batch] == ["solved", "collapsed", "solved", "solved", "solved"]
    for row in (0, 2, 3):
        (alone,) = solver.solve(soils.rows([row]), shaken.shaking)
        assert batch[row].monitors == pytest.approx(alone.monitors, abs=1e-7)
        assert batch[row].largest == pytest.approx(alone.largest, abs=1e-7)


def test_a_sample_that_needs_a_step_cut_leaves_its_batch(slope, shaken):
    case = slope({"dynamics.damping_ratio": 0.02, "dynamics.damped_strain": "elastic"})
    solver, record = SampleSolver(case, shaken.mesh), 0.6 * np.sin(np.linspace(0, 2 * np.pi, 11))
    soils, shaking = (
        solver.inputs.properties(np.array([[12.0], [900]])).properties,
        Shaking(0.2, record, 0 * record),
    )
    crest = time_history(case, shaking=shaking).responses["mohr-coulomb"].monitors["crest"]
    assert solver.solve(soils, shaking)[0].monitors[:, 0, 0] == pytest.approx(crest.ux, abs=1e-7)


def test_the_sliding_block_follows_a_weak_seam(slope):
    """The seam is level and has no friction, so circles give far too high a yield coefficient."""
    soil = slope().materials["soil"].model_dump(exclude_none=True) | {"cohesion": 25}
    case = slope(
        {
            "materials": {"soil": soil, "seam": soil | {"cohesion": 22, "friction_angle": 0}},
            "regions": [
                {"material": "soil", "polygon": [[0, 5], [12, 5], [26, 13], [50, 13], [50, 4], [0, 4]]},
                {"material": "seam", "polygon": [[0, 3.7], [50, 3.7], [50, 4], [0, 4]]},
                {"material": "soil", "polygon": [[0, 0], [50, 0], [50, 3.7], [0, 3.7]]},
            ],
            "motion.duration": 0.1,
        }
    )
    ky = time_history(case).block.ky
    circles = fem_slope.limit_equilibrium(case.updated({"pseudo_static.kh": ky}), search="circular")
    assert circles.fs > 1.03


def test_yielding_at_a_side_is_pointed_out_until_the_side_is_released(slope, shaken):
    assert "reaches a side" in shaken.warnings[-1]
    released = slope({"dynamics.sides": "free-field", "motion.duration": 15, "mesh.size": 1})
    assert time_history(released).warnings == ()
    narrow = {"regions.0.polygon": [[0, 0], [27, 0], [27, 13], [26, 13], [12, 5], [0, 5]], "motion.pga": 0.6}
    assert "reaches a side" in " ".join(
        time_history(slope(narrow | {"dynamics.sides": "free-field"})).warnings
    )


def test_the_findings_say_when_the_displacement_includes_vibration(slope, shaken):
    assert "part of that is vibration" in shaken._repr_html_()
    pulse = np.pad([0.1, 0.1], (1, 150))
    calm = time_history(slope(), shaking=Shaking(0.01, pulse, 0 * pulse))
    assert "vibration" not in calm._repr_html_()


@pytest.mark.parametrize("size", [0.8, 4])
def test_in_sand_the_mohr_coulomb_fs_flattens_at_one_on_any_mesh(slope, size):
    sand = {"materials.soil.cohesion": 0, "materials.soil.friction_angle": 38, "mesh.size": size}
    result = time_history(slope(sand | {"dynamics.models": ["mohr-coulomb"]}))
    assert result.responses["mohr-coulomb"].fs_min == pytest.approx(1, abs=0.05)
    assert "interpolation" not in " ".join(result.warnings)
