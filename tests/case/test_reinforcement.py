import pytest

import fem_slope
from fem_slope import InputError
from fem_slope.ground.variability import Variability

NAIL = {"kind": "nail", "head": [19, 9], "tip": [29, 6], "spacing": 2, "capacity": 200}
PILE = {"kind": "pile", "head": [19, 9], "tip": [19, 1], "spacing": 3, "diameter": 1}


@pytest.mark.parametrize(
    ("member", "words"),
    [
        (NAIL | {"head": [19, 10]}, r"\.head = \[19.0, 10.0\] is outside the section"),
        (NAIL | {"tip": [41, 6]}, r"\.tip = .* is outside the section"),
        (NAIL | {"head": [5, 5], "tip": [26, 13]}, " passes through the air"),
        (NAIL | {"tip": [19, 9]}, ": head and tip .* no length"),
        (NAIL | {"bond_length": 11}, ": bond_length = 11 is longer than the member, 10.44 m"),
        (NAIL | {"capacity": None}, r"\.capacity is missing"),
        (NAIL | {"capacity": -1}, r"\.capacity = -1"),
        (NAIL | {"kind": "bolt"}, r"\.kind = 'bolt'"),
        (NAIL | {"diameter": 0.1}, ": diameter cannot go with"),
        (NAIL | {"direction": "normal"}, ': direction = "normal" does not suit'),
        (NAIL | {"kind": "geogrid"}, ": a geogrid's figures are for each metre"),
        (NAIL | {"prestress": 50}, ": prestress needs a free length"),
        (NAIL | {"prestress": 150, "bond": 20, "bond_length": 5}, ": prestress = 150 is more than .* 100 kN"),
        (PILE | {"capacity": 100}, ": capacity cannot go with .* shear_capacity"),
        (PILE | {"diameter": None}, ": nothing limits this pile"),
        (PILE | {"diameter": 3}, ": diameter = 3 leaves no gap"),
        (PILE | {"head": [19, 1], "tip": [19, 9]}, ": a pile's tip must be below its head"),
    ],
)
def test_an_impossible_member_is_refused_by_name(slope, member, words):
    with pytest.raises(InputError, match=r"reinforcement\[1\]" + words):
        slope({"reinforcement": [NAIL, member]})


def test_a_line_load_in_the_air_is_refused(slope):
    with pytest.raises(InputError, match=r"line_loads\[0\].at = .* is outside"):
        slope({"line_loads": [{"at": [30, 14], "force": [0, -5]}]})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"spacing": None}, "has no spacing"),
        ({"axial_stiffness": 100}, "check that axial_stiffness is EA in kN"),
        ({"kind": "anchor", "axial_stiffness": 1e5}, "take it for a nail"),
    ],
)
def test_a_doubtful_member_is_warned_of(slope, changes, words):
    (note,) = slope({"reinforcement": [NAIL | {"axial_stiffness": 1e5}, NAIL | changes]}).warnings()
    assert note.startswith("reinforcement[1] ")
    assert words in note


@pytest.mark.parametrize("analysis", ["strength_reduction", "time_history", "study"])
@pytest.mark.parametrize(("member", "key"), [(NAIL, "axial"), (PILE | {"axial_stiffness": 1e7}, "bending")])
def test_the_finite_elements_refuse_a_member_with_no_stiffness(slope, analysis, member, key):
    with pytest.raises(InputError, match=rf"reinforcement\[0\].{key}_stiffness is missing"):
        getattr(fem_slope, analysis)(slope({"reinforcement": [member], "study": {"samples": 2}}))


def test_many_bonds_that_are_drawn_apart_are_pointed_out_until_they_are_joined(slope):
    case = slope({"reinforcement": [NAIL | {"bond": {"mean": 30, "cov": 0.3}}] * 4})
    assert "bond of each of 4 members is drawn on its own" in Variability(case).warnings[0]
    joined = [{"between": [f"reinforcement.{row}.bond" for row in range(4)], "value": 0.7}]
    assert Variability(case.updated({"correlations": joined})).warnings == []
