import pytest

from fem_slope import Case, check_case, limit_equilibrium

CLAY = {"unit_weight": 18, "cohesion": 20, "friction_angle": 20}
LAYERED = Case(
    materials={"clay": CLAY, "sand": CLAY | {"cohesion": 0, "friction_angle": 35}},
    regions=[
        {"material": "clay", "polygon": [[100, 53], [140, 53], [140, 61], [124, 61], [112, 55], [100, 55]]},
        {"material": "sand", "polygon": [[100, 48], [140, 48], [140, 53], [100, 53]]},
    ],
)


def heave(changes, analysis=check_case):
    return [note for note in analysis(LAYERED.updated(changes)).warnings if "heave" in note]


def level(y):
    return [[100, y], [140, y]]


@pytest.mark.parametrize("analysis", [check_case, limit_equilibrium])
def test_artesian_water_that_lifts_its_cover_is_named_with_the_place(analysis):
    # 2 m of clay at the toe weigh 36 kPa, against 5 m of water.
    (note,) = heave({"materials.sand.water_table": level(58)}, analysis)
    assert "materials.sand" in note
    assert float(note.split("by ")[1].split()[0]) == pytest.approx(5 * 9.81 - 36, abs=0.1)
    assert ", 53.0)" in note


def test_a_buoyant_weight_given_as_a_total_one_is_noticed():
    light = {"materials.clay.unit_weight": 8, "water": {"table": level(62)}}
    assert "buoyant" in heave(light)[0]


@pytest.mark.parametrize(
    "changes",
    [
        {"materials.sand.water_table": level(56.6)},
        {"materials.sand.water_table": level(58), "water": {"table": level(57)}},  # the pond holds it down
        {"materials.sand.water_table": level(58), "materials.sand.drainage": "undrained"},
        {"materials.clay.unit_weight": 8, "water": {"table": level(52)}},
    ],
)
def test_water_that_the_ground_holds_down_draws_no_warning(changes):
    assert not heave(changes)
