"""Change each key for each analysis, and see the answer move or the message appear, as the table says."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import fem_slope
from fem_slope import Case, InputError
from fem_slope.case.criteria import Criteria
from fem_slope.case.key_table import (
    ANALYSES,
    RANDOM_MEMBER,
    RANDOM_OTHER,
    RANDOM_STRENGTH,
    RANDOM_VELOCITY,
    TABLE,
)
from fem_slope.case.key_use import manual_table
from fem_slope.case.materials import Material
from fem_slope.case.reinforcement import OF_ELEMENTS
from fem_slope.report.composing import compose
from fem_slope.report.front import front_of

ROOT = Path(__file__).parents[2]
KEPT = ROOT / "tests" / "data" / "format-1"
STIFF = {"unit_weight": 20, "youngs_modulus": 50_000, "poissons_ratio": 0.3}
RANDOM = {"cohesion": {"mean": 9, "cov": 0.4}, "friction_angle": {"mean": 25, "std": 3}}
GROUND = [[40, 13], [26, 13], [12, 5], [0, 5]]
# Two soils, so that the lower one may take any strength while the upper one stays random.
BASE = {
    "materials": {
        "top": STIFF | RANDOM,
        "soil": STIFF | {"cohesion": {"mean": 11, "cov": 0.3}, "friction_angle": 22},
    },
    "regions": [
        {"material": "top", "polygon": [[12, 5], [40, 6], *GROUND[:2]]},
        {"material": "soil", "polygon": [[0, 0], [40, 0], [40, 6], *GROUND[2:]]},
    ],
    "water": {"table": [[0, 4.5], [40, 7]]},
    "surface": {"circle": {"x": 15, "y": 18, "radius": 15}},
    "mesh": {"size": 6.0},
    "motion": {"horizontal": "el-centro-180", "vertical": "el-centro-up", "pga": 0.6, "trim": [2.0, 2.3]},
    "reliability": {"samples": 400},
}
SEARCHED = {"surface.circle": None, "surface.search_density": 0.1}
ROUGH = [[26 - 0.35 * step, 13 - 0.2 * step + 0.03 * (step % 2)] for step in range(1, 40)]
SCATTERED = {"materials.top.friction_angle.std": 9, "materials.top.cohesion.cov": 0.9}
BY_VELOCITY = {"materials.soil.youngs_modulus": None, "materials.soil.shear_wave_velocity": 70}
DARENDELI = {"materials.soil.curves": "darendeli", "materials.soil.plasticity_index": 20}
MENQ = {"materials.soil.curves": "menq"}
SEEPING = {
    "water.table": None,
    "materials.top.permeability": 1e-6,
    "materials.soil.permeability": 1e-6,
    "seepage": {"heads": [{"along": [[40, 0], [40, 9]], "head": 9}], "size": 12},
}
ANCHOR = {"kind": "anchor", "head": [19, 9], "tip": [34, 3], "spacing": 2, "capacity": 30, "bond_length": 4}
ANCHORED = {"reinforcement": [ANCHOR | {"axial_stiffness": 2e4, "prestress": 30}]}
PILE = {"kind": "pile", "head": [19, 9], "tip": [19, 0], "spacing": 3, "shear_capacity": 60}
SPECTRUM = {"code": "eurocode-8", "type": 1, "ground": "B", "ag": 0.5}
SYNTHETIC = {"spectrum": SPECTRUM, "motion.horizontal": "synthetic", "motion.strong_phase": 2}
RANDOM_KEYS = {
    RANDOM_MEMBER: ("capacity", "of capacities and bonds"),
    RANDOM_STRENGTH: ("friction_angle", "of strengths"),
    RANDOM_OTHER: ("unit_weight", "of weights and ru"),
    RANDOM_VELOCITY: ("shear_wave_velocity", "of velocities"),
}
OF_A_STUDY = ("exceedance_probability", "annual_rate")
# For each key: the change, and what else it needs in order to matter.
CHANGES = {
    "title": ("A cut", {}),
    "report": ({"job_number": "A41"}, {}),
    **{
        f"criteria.{key}": (0.5, {"criteria.displacement": 0.05} if key in OF_A_STUDY else {})
        for key in Criteria.model_fields
    },
    "survey_tolerance": (0.5, {"regions.0.polygon": [[12, 5], [40, 6], [40, 13], [26, 13], *ROUGH]}),
    "regions": ({"regions.0.material": "soil", "regions.1.material": "top"}, {}),
    "water.table": ([[0, 5], [40, 8]], {}),
    "water.unit_weight": (12, {}),
    "water.phreatic": (True, {}),
    "seepage": ({"seepage.heads.0.head": 7.5}, SEEPING),
    "drawdown": ({"table": [[0, 4], [40, 5]]}, {}),
    "materials.*.permeability": ({"horizontal": 1e-5, "vertical": 1e-7}, SEEPING),
    "materials.*.undrained_envelope": ({"cohesion": 8, "friction_angle": 15}, {}),
    "materials.*.seismic_strength": ({"cohesion": 9, "friction_angle": 21}, {}),
    "materials.*.liquefaction": ({"n1_60cs": 12, "residual_ratio": 0.5}, {}),
    "pseudo_static.strength": (
        "static",
        {"pseudo_static.kh": 0.02, "materials.soil.seismic_strength": {"undrained_ratio": 0.5}},
    ),
    "dynamics.pore_water": ("undrained", {}),
    "loads": ([{"x": [26, 34], "pressure": 20}], {}),
    "line_loads": ([{"at": [27, 13], "force": [0, -40]}], {}),
    "reinforcement": (ANCHORED["reinforcement"], {}),
    "reinforcement.*.axial_stiffness": (5e3, ANCHORED),
    "reinforcement.*.bending_stiffness": (1e3, {"reinforcement": [PILE | {"bending_stiffness": 1e5}]}),
    "reinforcement.*.prestress": (10, ANCHORED),
    "reinforcement.*.head_width": (6, ANCHORED),
    "reinforcement.*.direction": ("tangent", ANCHORED),
    RANDOM_MEMBER: ({"reinforcement.0.capacity": {"mean": 30, "cov": 0.5}}, ANCHORED),
    "materials.*.unit_weight": (17, {}),
    "materials.*.saturated_unit_weight": (24, {}),
    "materials.*.water_table": ([[0, 2], [40, 2]], {}),
    "materials.*.ru": (0.1, {}),
    "materials.*.drainage": ("undrained", {}),
    "materials.*.cohesion": (15, {}),
    "materials.*.friction_angle": (26, {}),
    "materials.*.friction_coefficient": (
        {"materials.soil.friction_angle": None, "materials.soil.friction_coefficient": 0.5},
        {},
    ),
    "materials.*.cohesion_gradient": ({"rate": 3}, {}),
    "materials.*.undrained_ratio": (
        0.9,
        {"materials.soil.friction_angle": 0, "materials.soil.cohesion.mean": 35},
    ),
    "materials.*.envelope": ({"materials.soil": STIFF | {"envelope": [[0, 8], [50, 40], [400, 150]]}}, {}),
    "materials.*.power_curve": ({"materials.soil": STIFF | {"power_curve": {"a": 3, "b": 0.65}}}, {}),
    "materials.*.hoek_brown": (
        {"materials.soil": STIFF | {"hoek_brown": {"ucs": 900, "gsi": 20, "mi": 5}}},
        {},
    ),
    "materials.*.impenetrable": ({"materials.soil": STIFF | {"impenetrable": True}}, {}),
    "materials.*.anisotropy": ({"angle": 0, "cohesion": 8, "friction_angle": 20}, {}),
    "materials.*.tensile_strength": (
        {"materials.top.tensile_strength": 0},
        {"materials.top.cohesion.mean": 40, "materials.top.friction_angle": 0},
    ),
    "materials.*.residual": ({"cohesion": 9, "friction_angle": 21, "strain": 0.001}, {}),
    "materials.*.dilation_angle": (15, {}),
    "materials.*.youngs_modulus": (20_000, {}),
    "materials.*.shear_wave_velocity": (BY_VELOCITY, {}),
    "materials.*.stiffness_exponent": (0.9, {}),
    "materials.*.curves": ("darendeli", {}),
    "materials.*.plasticity_index": (50, DARENDELI),
    "materials.*.ocr": (4, DARENDELI),
    "materials.*.uniformity_coefficient": (2, MENQ),
    "materials.*.grain_size": (0.5, MENQ),
    "materials.*.poissons_ratio": (0.4, {}),
    "materials.*.damping_ratio": (0.2, {}),
    "materials.*.correlation": ({"materials.top.correlation": -0.6}, SCATTERED),
    "materials.*.random_field": ({"horizontal": 10, "vertical": 2}, {}),
    "correlations": ([{"between": ["top.cohesion", "soil.cohesion"], "value": 0.9}], {}),
    RANDOM_STRENGTH: ({"materials.soil.friction_angle": {"mean": 22, "std": 2}}, {}),
    RANDOM_OTHER: ({"materials.soil.unit_weight": {"mean": 20, "std": 2}}, {}),
    RANDOM_VELOCITY: ({"materials.soil.shear_wave_velocity": {"mean": 70, "std": 15}}, BY_VELOCITY),
    "mesh.size": (4.0, {}),
    "tension_crack": ({"depth": 2}, {}),
    "pseudo_static.kh": (0.05, {}),
    "pseudo_static.kv": (0.2, {}),
    "surface.circle": ({"x": 15, "y": 19, "radius": 15.5}, {}),
    "surface.polyline": ({"surface": {"polyline": [[8, 5], [14, 3.5], [22, 5], [30, 13]]}}, {}),
    "surface.entry": ([33, 38], SEARCHED),
    "surface.exit": ([0, 5], SEARCHED),
    "surface.min_depth": (8, SEARCHED),
    "surface.follow_base": (False, {"surface.circle.radius": 19}),
    "surface.slides_toward": ("right", {}),
    "surface.search_density": (0.3, SEARCHED),
    "motion.horizontal": ("el-centro-270", {}),
    "motion.trim": ([2.05, 2.3], {}),
    "motion.baseline": ("mean", {}),
    "motion.low_pass": (3, {}),
    "motion.pga": (0.7, {}),
    "motion.polarity": ("reversed", {}),
    "motion.duration": (0.15, {}),
    "motion.match_periods": ([0.1, 0.5], {"motion.pga": None, "spectrum": SPECTRUM}),
    "motion.seed": (4, SYNTHETIC),
    "motion.strong_phase": (3, SYNTHETIC),
    "motion.magnitude": (7, {}),
    "spectrum": (
        {"spectrum.ag": 0.7},
        {"motion.pga": None, "motion.match_periods": [0.2, 0.3], "spectrum": SPECTRUM},
    ),
    "hazard": ({"curve": [[0.4, 1e-2], [0.6, 1e-3]]}, {}),
    "motion.directions": ("vertical", {}),
    "motion.vertical": ({"motion.vertical": {"file": "el-centro-270"}}, {}),
    "motion.vertical_ratio": (0.9, {}),
    "motion.vertical_polarity": ("reversed", {}),
    "motion.align_peaks": (True, {}),
    "dynamics.models": (["elastic"], {}),
    "dynamics.damping": ("constant", {}),
    "dynamics.damping_ratio": (0.1, {}),
    "dynamics.damped_strain": ("elastic", {}),
    "dynamics.rayleigh_frequencies": ([1, 3], {}),
    "dynamics.time_step": (0.005, {}),
    "dynamics.base": ("compliant", {}),
    "dynamics.half_space": ("top", {"dynamics.base": "compliant", "materials.top.youngs_modulus": 90_000}),
    "dynamics.sides": ("free-field", {}),
    "monitors": ({"edge": [20, 9]}, {"monitors.edge": [26, 13], "study": {"samples": 2, "monitor": "edge"}}),
    "reliability.samples": (300, SCATTERED),
    "reliability.seed": (5, SCATTERED),
    "reliability.required_fs": (1.7, {}),
    "reliability.allowed_failure": (0.5, SCATTERED),
    "study": ({"samples": 3}, {}),
}
OF_ONE_SOIL = {"regions": None, "materials.top": None, "surface.circle": {"x": 10, "y": 18, "radius": 15}}
for key, file in (
    ("drawing", {"file": str(KEPT / "section.dxf"), "units": "m"}),
    ("mesh.file", str(KEPT / "section.msh")),
):
    CHANGES[key] = (OF_ONE_SOIL | {key: file} | {"mesh.size": 6.0 if key == "drawing" else None}, {})


def numbers(value):
    if isinstance(value, dict):
        return [each for key, item in value.items() if key != "case" for each in numbers(item)]
    if isinstance(value, list | tuple):
        return [each for item in value for each in numbers(item)]
    return [value] if isinstance(value, int | float) else []


def analyse(analysis, case):
    search = None if case.surface.circle or case.surface.polyline else "circular"
    fixed = search and "fixed"
    return {
        "lem": lambda: fem_slope.limit_equilibrium(case, "janbu", search),
        "block": lambda: fem_slope.sliding_block(case, method="janbu", search=search),
        "reliability": lambda: fem_slope.failure_probability(case, "janbu", search=fixed),
        "required-fs": lambda: fem_slope.required_fs(case, 1, "janbu", fixed),
        "design": lambda: fem_slope.design(case, 1.5, fixed),
        "ssrm": lambda: fem_slope.strength_reduction(case),
        "run": lambda: fem_slope.time_history(case),
        "samples": lambda: fem_slope.study(case.updated({"study": case.study or {"samples": 2}}), workers=1),
    }[analysis]()


@cache
def before(analysis, needs):
    return analyse(analysis, Case(**BASE).updated(json.loads(needs)))


def answer(result):
    judged = [each.criterion for each in result.verdicts if each.found]
    return (compose(result).title, front_of(result).footer, judged), np.nan_to_num(
        numbers(result.summary())
    ).tolist()


def row_of(key):
    own = [row for row in TABLE if key in row.keys]
    (row,) = own or (row for row in TABLE if key.partition(".")[0] in row.keys)
    return row


def test_the_table_and_these_changes_hold_every_key():
    keys = {f"materials.*.{key}" for key in Material.model_fields}
    for name in Case.model_fields:
        table = getattr(Case(**BASE), name)
        opened = name in (
            "water",
            "mesh",
            "pseudo_static",
            "surface",
            "motion",
            "dynamics",
            "reliability",
            "criteria",
        )
        keys |= {f"{name}.{key}" for key in type(table).model_fields} if opened else {name} - {"materials"}
    keys |= {f"reinforcement.*.{key}" for key in (*OF_ELEMENTS, "direction")}  # the rest go with the member
    assert keys | set(RANDOM_KEYS) == set(CHANGES)
    assert all(map(row_of, keys))


@pytest.mark.parametrize("analysis", [each for each in ANALYSES if each != "seepage"])
@pytest.mark.parametrize("key", CHANGES)
def test_a_key_moves_the_answer_or_draws_its_message(key, analysis):
    change, needs = CHANGES[key]
    if not (isinstance(change, dict) and any("." in each or each == "surface" for each in change)):
        change = {key.replace("materials.*", "materials.soil").replace("*", "0"): change}
    case = Case(**BASE).updated(needs).updated(change)
    searched = case.surface.circle is None and case.surface.polyline is None
    uses = [use for use in row_of(key).uses if analysis in use.analyses]
    use = next((use for use in uses if not use.when or use.when(case, searched)), None)
    name, listed = RANDOM_KEYS.get(key, [key.rpartition(".")[2]] * 2)
    if use and use.kind == "refuses":
        with pytest.raises(InputError, match=f"{name} {use.message}"):
            analyse(analysis, case)
        return
    try:
        after = analyse(analysis, case)
    except InputError as refusal:  # honoured, and so the given surface will not do
        assert key in ("surface.follow_base", "surface.slides_toward"), refusal
        return
    first = before(analysis, json.dumps(needs))
    if use is None:
        assert answer(after) != answer(first)
    elif use.kind == "warns":
        assert any(f"{name} {use.message}" in warning for warning in after.warnings)
    else:
        assert any(each.endswith(listed) or each == key.partition(".")[0] for each in after.unused_keys)
        assert answer(after)[1] == pytest.approx(answer(first)[1], abs=1e-6)


def test_the_seepage_lists_the_keys_that_it_does_not_use():
    case = Case(**BASE).updated(SEEPING | {"monitors.deep": [20, 2]})
    first = fem_slope.seepage(case)
    idle = [
        "loads",
        "materials.*.ru",
        "materials.*.water_table",
        "tension_crack",
        "pseudo_static.kh",
        "study",
    ]
    after = fem_slope.seepage(case.updated({key.replace("*", "soil"): CHANGES[key][0] for key in idle}))
    assert answer(after) == answer(first)
    assert {*idle, "materials.*.cohesion", "motion"} <= set(after.unused_keys)
    for key, value in (("materials.soil.permeability", 1e-5), ("water.unit_weight", 10), ("seepage.size", 8)):
        changed = fem_slope.seepage(case.updated({key: value}))
        assert answer(changed) != answer(first)
        assert changed.unused_keys == first.unused_keys


@pytest.mark.parametrize("analysis", ["lem", "reliability", "ssrm"])
@pytest.mark.parametrize(
    ("key", "needs"),
    [
        ("seismic_strength", {"pseudo_static.kh": 0.05}),
        ("liquefaction", {"pseudo_static.strength": "after-shaking"}),
    ],
)
def test_the_strengths_of_an_earthquake_are_honoured_once_there_is_one(key, needs, analysis):
    case = Case(**BASE).updated(needs | {f"materials.soil.{key}": CHANGES[f"materials.*.{key}"][0]})
    after = analyse(analysis, case)
    assert answer(after) != answer(before(analysis, json.dumps(needs)))
    assert not any(key in each for each in (*after.warnings, *after.unused_keys))


def test_the_manual_has_the_table():
    assert manual_table() in (ROOT / "docs" / "reference" / "keys-by-analysis.md").read_text("utf-8")


def test_unused_keys_are_listed_without_a_warning(cli, root):
    finished = cli("lem", root / "examples" / "colluvium-circle.toml")
    assert "does not use: " in finished.out
    assert "Warning" not in finished.err
    assert {"motion", "materials.*.youngs_modulus"} <= set(
        cli("lem", root / "examples" / "colluvium-circle.toml", "--json").json["unused_keys"]
    )
