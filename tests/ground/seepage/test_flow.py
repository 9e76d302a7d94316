"""Closed forms and invariances. The published problems are in test_verification.py."""

from pathlib import Path

import numpy as np
import pytest

import fem_slope
from fem_slope import Case, ConvergenceError, InputError, limit_equilibrium, seepage
from fem_slope.ground.points import conditions_at
from fem_slope.ground.seepage import flow, heads
from fem_slope.ground.seepage.exits import stream_function

SOIL = {"unit_weight": 20, "cohesion": 10, "friction_angle": 30}
BANK = [[0, 0], [40, 0], [40, 13], [26, 13], [12, 5], [0, 5]]


def box(left, right, bottom, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def zoned(zones, **tables):
    """From pairs of a permeability and a polygon."""
    return Case(
        materials={f"m{n}": SOIL | {"permeability": each} for n, (each, _) in enumerate(zones)},
        regions=[{"material": f"m{n}", "polygon": each} for n, (_, each) in enumerate(zones)],
        **tables,
    )


def pools(width, high, low, top, size=1.0):
    """Against the two sides of a rectangle."""
    sides = [{"along": [[0, 0], [0, top]], "head": high}, {"along": [[width, 0], [width, top]], "head": low}]
    return {"heads": sides, "size": size}


def bank(**changes):
    water = {"heads": [{"along": [[40, 0], [40, 11]], "head": 11}], "size": 2.0}
    return zoned([(1e-6, BANK)], seepage=water).updated(changes)


@pytest.mark.parametrize("seed", range(4))
def test_charnys_discharge_holds_whatever_the_vertical_permeability(seed):
    width, high, low, ratio = np.random.default_rng(seed).uniform([8, 7, 1, -1.5], [25, 10, 4, 0.5]).tolist()
    permeability = {"horizontal": 1e-5, "vertical": 1e-5 * 10**ratio}
    found = seepage(zoned([(permeability, box(0, width, 0, 11))], seepage=pools(width, high, low, 11)))
    assert found.discharge == pytest.approx(1e-5 * (high**2 - low**2) / (2 * width), rel=0.015)
    assert found.outflow == pytest.approx(found.discharge, rel=1e-6)
    assert stream_function(found.flow).max() == pytest.approx(found.discharge, rel=0.03)
    assert found.warnings == ()


def test_no_water_climbs_through_dry_gravel_over_a_core():
    shell = [[0, 0], [8, 0], [8, 11], [12, 11], [12, 0], [20, 0], [20, 13], [0, 13]]
    found = seepage(zoned([(1e-2, shell), (1e-9, box(8, 12, 0, 11))], seepage=pools(20, 10, 2, 13)))
    assert found.discharge == pytest.approx(1e-9 * (10**2 - 2**2) / (2 * 4), rel=0.02)
    assert found.outflow == pytest.approx(found.discharge, rel=1e-3)


@pytest.fixture(scope="module")
def artesian():
    """Water rises through 4 m of sand and then 2 m of silt, into a pond 1 m deep."""
    lines = [{"along": [[0, 0], [6, 0]], "head": 10}, {"along": [[0, 6], [6, 6]], "head": 7}]
    zones = [(4e-5, box(0, 6, 0, 4)), ({"horizontal": 1.0e-3, "vertical": 1e-5}, box(0, 6, 4, 6))]
    return zoned(zones, seepage={"heads": lines, "size": 1.0}, monitors={"between": [2, 4]})


def test_layers_in_series_give_the_heads_and_the_exit_gradient_exactly(artesian):
    found = seepage(artesian)
    assert found.discharge == pytest.approx(6 * 3 / (4 / 4e-5 + 2 / 1e-5))
    assert vars(found.monitors["between"]) == pytest.approx({"head": 9, "pore_pressure": 5 * 9.81})
    assert found.exit_gradient == pytest.approx(1.0)
    assert found.exit_height is None


def test_the_ground_takes_its_pore_pressure_and_its_pond_from_the_heads(artesian):
    found = conditions_at(artesian, np.full(3, 3.0), np.array([6.0, 5.0, 2.0]))
    assert found.pore_pressure == pytest.approx(9.81 * np.array([1, 3, 7.5]))
    assert found.vertical_stress == pytest.approx(
        9.81 + np.array([0, 20, 80]) - found.pore_pressure, abs=1e-6
    )
    own = artesian.updated({"materials.m0.water_table": [[0, 3], [6, 3]]})
    assert conditions_at(own, np.full(2, 3.0), np.array([5.0, 2.0])).pore_pressure == pytest.approx(
        [29.43, 9.81]
    )


def test_a_gradient_that_would_lift_the_soil_is_pointed_out(artesian):
    lifted = artesian.updated({"seepage.heads.0.head": 11})
    assert "Check for heave" in seepage(lifted).warnings[0]
    assert any("passes the weight above it" in each for each in fem_slope.check_case(lifted).warnings)
    assert seepage(artesian.updated({"seepage.heads.0.head": 9})).warnings == ()


def test_mirroring_moving_and_scaling_change_nothing(facing):
    def moved(points):
        return (3 * np.array(points) + [500_000, 1_200]).tolist()

    there = {"regions.0.polygon": moved(BANK), "seepage.size": 6.0, "materials.m0.permeability": 2e-6}
    there["seepage.heads"] = [{"along": moved([[40, 0], [40, 11]]), "head": 1_233}]
    first, second = seepage(bank()), seepage(facing.turn(bank(**there)))
    assert second.discharge == pytest.approx(6 * first.discharge, rel=2e-3)
    assert second.exit_height == pytest.approx(1_200 + 3 * first.exit_height, abs=0.5)
    assert seepage(facing.turn(bank())).discharge == pytest.approx(first.discharge, rel=1e-9)


@pytest.mark.parametrize("face", [[26, 13], [12, 13]], ids=["slope", "wall"])
def test_a_level_pool_is_the_same_as_its_table(face, facing):
    shape = {"regions.0.polygon": [*BANK[:3], face, *BANK[4:]], "materials.m0.cohesion": 30}
    shape["surface.polyline"] = [[5, 5], [13, 3], [22, 5], [31, 13]]
    pool = bank(**shape, **{"seepage.heads": [{"along": [[0, 5], [12, 5], face], "head": 10}]})
    table = pool.updated({"seepage": None, "water.table": [[0, 10], [40, 10]]})
    assert seepage(pool).discharge == 0
    by_flow, by_table = (limit_equilibrium(facing.turn(each)) for each in (pool, table))
    assert by_flow.fs == pytest.approx(by_table.fs, rel=1e-7)
    assert by_flow.warnings == by_table.warnings


def test_the_finite_elements_agree_with_the_slices_on_a_seeping_slope():
    case = bank(**{"mesh.size": 2.0})
    wet, dry = (
        limit_equilibrium(each, search="circular").fs for each in (case, case.updated({"seepage": None}))
    )
    assert wet < 0.9 * dry
    assert fem_slope.strength_reduction(case).fs == pytest.approx(wet, rel=0.05)


def test_a_mesh_from_a_file_is_refined_until_it_serves(root):
    case = Case(
        materials={"soil": SOIL | {"permeability": 1e-6}},
        mesh={"file": str(root / "tests" / "data" / "format-1" / "section.msh")},
    )
    right, top = case.section.ground[-1].tolist()
    side = {"heads": [{"along": [case.section.base[-1].tolist(), [right, top]], "head": top - 1}]}
    regions = [{"material": "soil", "polygon": case.section.outline.tolist()}]
    drawn = case.updated({"mesh.file": None, "regions": regions, "seepage": side})
    assert seepage(case.updated({"seepage": side})).discharge == pytest.approx(
        seepage(drawn).discharge, rel=0.01
    )


def test_it_is_solved_once_for_all_the_samples_and_variants_of_a_case(monkeypatch):
    calls, solve = [], flow.solve_flow
    monkeypatch.setattr(flow, "solve_flow", lambda *given: calls.append(1) or solve(*given))
    case = bank(**{"seepage.size": 3.1, "materials.m0.cohesion": {"mean": 10, "cov": 0.3}})
    fem_slope.failure_probability(case.updated({"reliability.samples": 100}), search="fixed")
    limit_equilibrium(case.updated({"materials.m0.friction_angle": 33}), "bishop", yield_coefficient=True)
    assert len(calls) == 1


def test_a_seepage_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(heads, "MAX_ITERATIONS", 1)
    with pytest.raises(ConvergenceError, match="the seepage did not converge; try another seepage.size"):
        seepage(bank(**{"seepage.size": 3.2}))


def test_a_pond_whose_line_stops_short_of_its_shore_is_pointed_out():
    short = bank(**{"seepage.heads": [{"along": [[0, 5], [12, 5]], "head": 9}], "seepage.size": 4.0})
    (doubt,) = (each for each in seepage(short).warnings if "at once" in each)
    assert "from 9 to 5 m" in doubt
    assert doubt in limit_equilibrium(short, "bishop").warnings
    assert seepage(short.updated({"seepage.faces": []})).warnings == ()


def test_a_head_given_as_a_depth_is_pointed_out_and_a_cut_off_wall_is_not():
    typed = [{"along": [[40, 0], [40, 11]], "head": 11}, {"along": [[0, 5], [12, 5]], "head": 2}]
    assert "heads[1].along is below the whole line" in seepage(bank(**{"seepage.heads": typed})).warnings[0]
    sand = [[-20, 0], [20, 0], [20, 10], [0.4, 10], [0.4, 5], [-0.4, 5], [-0.4, 10], [-20, 10]]
    ponds = [{"along": [[x, 10], [50 * x, 10]], "head": head} for x, head in ((-0.4, 13), (0.4, 11))]
    wall = seepage(
        zoned([(1e-5, sand), (1e-12, box(-0.4, 0.4, 5, 10))], seepage={"heads": ponds, "size": 2.0})
    )
    assert 0.85 < wall.discharge / (1e-5 * 2 / 2) < 1  # a sheet through half the layer passes k H / 2
    assert wall.warnings == ()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seepage.heads": []}, "seepage.heads is missing or empty.*add the level"),
        ({"seepage.heads.0.head": -3}, "no water enters; a head is the y"),
        ({"materials.m0.permeability": None}, "materials.m0.permeability is missing.*give it in m/s"),
        ({"materials.m0.permeability": 0}, "materials.m0.permeability = 0"),
        ({"materials.m0.permeability": {"horizontal": 1e-6}}, "permeability.vertical is missing"),
        ({"seepage.heads.0.along": [[45, 0], [45, 9]]}, r"heads\[0\].along.*5 m off.*\[40.000, 0.000\]"),
        ({"seepage.faces": [[[0, 5], [26, 13]]]}, r"faces\[0\] leaves the outline.*such as \[12, 5\]"),
        ({"seepage.faces": [[[0, 5], [0, 5]]]}, "has no length"),
        (
            {"seepage.heads": [{"along": [[40, 0], [40, y]], "head": y} for y in (8, 9)]},
            "overlap, with different heads",
        ),
        ({"water.table": [[0, 4], [40, 4]]}, r"water.table and \[seepage\] both give"),
        ({"seepage": None}, r"has no \[seepage\] table; add one"),
        ({"seepage.size": 0.001}, "seepage.size = 0.001 would give"),
    ],
)
def test_bad_input_is_refused_with_the_remedy(changes, message):
    with pytest.raises(InputError, match=message):
        seepage(bank(**changes))


def test_the_command_writes_a_flow_net_and_a_result_that_opens(cli, root):
    case = root / "fem_slope" / "published" / "seepage-kozeny.toml"
    monitors = "monitors={wet = [-8, 2], dry = [-6, 10.5]}"
    summary = cli("seepage", case, "--set", monitors, "--out", "net", "--json").json
    assert summary["warnings"] == []
    assert summary["monitors"]["dry"] == {"head": None, "pore_pressure": 0}
    assert summary["outflow"] == pytest.approx(summary["discharge"], rel=1e-3)
    assert fem_slope.load_result("net").monitors["wet"].head == summary["monitors"]["wet"]["head"]
    assert "flow line" in Path("net/figures/flow-net.svg").read_text("utf-8")
