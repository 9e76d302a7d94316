import pickle

import pytest

from fem_slope import Case

BOX = [[0, 0], [40, 0], [40, 5], [0, 5]]


def regions(*polygons):
    return (
        "regions=[" + ", ".join(f'{{material="colluvium", polygon={polygon}}}' for polygon in polygons) + "]"
    )


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        (
            "materials.colluvium.cohesoin=3",
            "unknown key materials.colluvium.cohesoin; did you mean 'cohesion'?",
        ),
        ("motoin.pga=3", "did you mean 'motion'?"),
        ("regions.0.material=coluvium", "unknown material; did you mean 'colluvium'?"),
        ("dynamics.half_space=granite", "dynamics.half_space = 'granite': unknown material"),
        ("materials.colluvium.poissons_ratio=0.5", "must be below 0.5; use 0.49"),
        ("materials.colluvium.friction_angle=95", "at most 89"),
        ("materials.colluvium.dilation_angle=40", "must not exceed the friction angle"),
        ("materials.colluvium.cohesion.cov=0.2", "both std and cov"),
        ("materials.colluvium.cohesion.std=-1", "cohesion.std = -1"),
        ("materials.colluvium.cohesion={tests=[1, 2]}", "at least three"),
        ("materials.colluvium.correlation=1.2", "correlation = 1.2"),
        ("materials.colluvium.unit_weight=nan", "finite"),
        ("materials.colluvium.unit_weight=0", "shaking needs mass"),
        ("materials.colluvium={unit_weight=19, cohesion=9, friction_angle=30}", "youngs_modulus is missing"),
        ("mesh.size=inf", "finite"),
        ("mesh.size=true", "must be a number"),
        ("mesh.size=0.001", "past the limit"),
        ("dynamics.time_step=1e-9", "past the limit"),
        ("reliability.samples=1e10", "past the limit"),
        ("monitors.crest=[78, 45]", "monitors.crest = [78.0, 45.0] is outside the section"),
        ("loads=[{x=[130, 150], pressure=5}]", "loads[0].x"),
        ("surface.circle={x=0, y=200, radius=5}", "does not cut the section"),
        ("surface.min_depth=500", "lower surface.min_depth"),
        ("motion.horizontal=nowhere.at2", "nowhere.at2"),
        ("mesh.size", "write key.path=VALUE"),
        ("mesh.size.x=1", "is not a table"),
        (regions(BOX, [[10, 4], [30, 4], [30, 9]]), "regions[0] and regions[1] overlap"),
        (regions(BOX, [[10, 6], [30, 6], [30, 9]]), "disconnected"),
        (regions(BOX, [[40, 5], [50, 5], [50, 9]]), "disconnected"),
        (regions([[0, 0], [9, 9], [9, 0], [0, 7]]), "crosses or touches itself"),
        (regions([[0, 0], [1, 1], [2, 2]]), "has no area"),
        (regions(BOX, [[0, 5], [10, 5], [20, 6], [30, 5], [40, 5], [20, 9]]), "leave a gap"),
        (regions([[0, 0], [40, 0], [40, 9], [10, 9], [20, 5], [0, 5]]), "overhang"),
    ],
)
def test_bad_input_gets_one_message_that_names_the_file(cli, root, tmp_path, setting, message):
    done = cli("run", root / "examples" / "colluvium.toml", "--set", setting, "--json")
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert done.err.count("colluvium.toml") == 1
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("key", "value"),
    [("youngs_modulus", 60), ("unit_weight", 1925), ("friction_angle", 0.52), ("cohesion", 15_000)],
)
def test_a_likely_unit_slip_is_warned_of(slope, key, value):
    assert slope().warnings() == []
    (warning,) = slope({f"materials.soil.{key}": value}).warnings()
    assert f"materials.soil.{key} = {value}" in warning


def test_a_case_is_immutable_and_pickles(slope):
    case = slope()
    assert pickle.loads(pickle.dumps(case)) == case
    with pytest.raises(ValueError, match="frozen"):
        case.title = "other"
    with pytest.raises(TypeError, match="cannot be changed"):
        case.monitors["toe"] = (12, 5)
    assert (
        case.model_copy(
            update={"regions": [{"material": "soil", "polygon": BOX}], "monitors": {}}
        ).section.area
        == 200
    )


def test_a_vertex_typed_to_the_millimetre_joins_the_edge_that_it_misses(slope):
    upper = [[10, 3.333], [40, 13.333], [40, 20], [30, 20]]
    case = slope(
        {
            "regions": [{"material": "soil", "polygon": p} for p in ([[0, 0], [60, 0], [60, 20]], upper)],
            "monitors": {},
        }
    )
    assert case.section.area == pytest.approx(600 + 183.3, abs=0.1)


def test_the_schema_describes_each_key_by_the_text_under_it():
    keys = Case.model_json_schema()["$defs"]["SeepageSettings"]["properties"]
    assert keys["size"]["description"].startswith("Element size in m, before the free surface")
