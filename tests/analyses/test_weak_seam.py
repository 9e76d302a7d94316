"""Rock on a thin seam without cohesion, where each analysis can give a plausible wrong answer."""

from fem_slope import Case, design, limit_equilibrium, strength_reduction

SEAM = Case(
    materials={
        "rock": {"unit_weight": 21, "cohesion": {"mean": 40, "cov": 0.2}, "friction_angle": 32},
        "seam": {"unit_weight": 19, "cohesion": 0, "friction_angle": 12},
    },
    regions=[
        {"material": "rock", "polygon": [[0, 0], [80, 0], [80, 16], [22, 8], [20, 6], [0, 6]]},
        {"material": "seam", "polygon": [[22, 8], [80, 16], [80, 16.2], [22.2, 8.2]]},
        {"material": "rock", "polygon": [[22.2, 8.2], [80, 16.2], [80, 24], [38, 24]]},
    ],
    reliability={"samples": 1_000},
)


def said(result):
    return " ".join(result.warnings)


def test_circles_say_that_they_miss_the_seam():
    assert "Circles miss" in said(limit_equilibrium(SEAM, "bishop"))
    assert "Circles miss" in said(design(SEAM, 2, "fixed"))
    assert "Circles miss" not in said(limit_equilibrium(SEAM, "janbu", "general"))
    sound = SEAM.updated({"materials.seam.cohesion": 35, "materials.seam.friction_angle": 30})
    assert "Circles miss" not in said(limit_equilibrium(sound, "bishop"))


def test_a_mass_that_hangs_by_tension_is_doubted_until_it_is_cracked():
    assert "hang together" in said(limit_equilibrium(SEAM, search="general"))
    cracked = SEAM.updated({"tension_crack.depth": 7})
    assert "hang together" not in said(limit_equilibrium(cracked, search="general"))


def test_zhu_and_lee_on_a_kink_is_set_beside_spencer():
    kinked = SEAM.updated({"surface.polyline": [[22, 8], [37.5, 10.14], [45.3, 24]]})
    assert "poor fit" in said(limit_equilibrium(kinked, "zhu-lee"))
    plane = SEAM.updated({"surface.polyline": [[22.1, 8.1], [50, 24]]})
    assert "poor fit" not in said(limit_equilibrium(plane, "zhu-lee"))


def test_a_crumb_is_not_passed_off_as_the_slope():
    bank = {"material": "rock", "polygon": [[0, 0], [20, 0], [20, 8], [10, 8], [5, 2], [0, 2]]}
    heap = {"material": "seam", "polygon": [[14, 8], [17, 8], [15.5, 9]]}
    case = SEAM.updated({"regions": [bank, heap], "mesh.size": 1.5})
    assert "triangles fail, near (15." in said(strength_reduction(case))
    assert "triangles fail" not in said(strength_reduction(case.updated({"regions": [bank]})))
