import random
import re

import numpy as np
import pytest

import fem_slope
from fem_slope import InputError

GEOMETRY = """
Point(1) = {0, 0, 0, 2}; Point(2) = {40, 0, 0, 2}; Point(3) = {40, 5, 0, 2}; Point(4) = {12, 5, 0, 2};
Point(5) = {0, 5, 0, 2}; Point(6) = {40, 13, 0, 2}; Point(7) = {26, 13, 0, 2};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 1};
Line(6) = {3, 6}; Line(7) = {6, 7}; Line(8) = {7, 4};
Curve Loop(1) = {1, 2, 3, 4, 5}; Plane Surface(1) = {1};
Curve Loop(2) = {3, -8, -7, -6}; Plane Surface(2) = {2};
Physical Curve("bottom", 1) = {1}; Physical Surface("soil", 1) = {2}; Physical Surface("泥岩", 2) = {1};
"""
SQUARE = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
2 1 "soil"
2 2 "泥岩"
$EndPhysicalNames
$Nodes
5
1 0 0 0
2 4 0 0
3 4 3 0
4 0 3 0
5 4 3 0
$EndNodes
$Elements
2
1 2 2 1 1 1 2 3
2 2 2 2 1 1 3 4
$EndElements
"""
ROCK = {
    "unit_weight": 22,
    "cohesion": 90,
    "friction_angle": 35,
    "youngs_modulus": 3e5,
    "poissons_ratio": 0.25,
}


@pytest.fixture
def from_file(slope):
    return lambda path: slope(
        {"regions": None, "mesh": {"file": str(path)}, "materials.泥岩": ROCK, "monitors": {}}
    )


def saved(path, geometry=GEOMETRY, parts=0, **options):
    try:
        import gmsh
    except (ImportError, OSError):
        pytest.skip("Gmsh does not load")
    path.with_suffix(".geo").write_text(geometry, encoding="utf-8")
    gmsh.initialize(interruptible=False)
    for name, value in {
        "General.Terminal": 0,
        **{f"Mesh.{key}": value for key, value in options.items()},
    }.items():
        gmsh.option.setNumber(name, value)
    gmsh.open(str(path.with_suffix(".geo")))
    gmsh.model.mesh.generate(2)
    if parts:
        gmsh.model.mesh.partition(parts)
    gmsh.write(str(path))
    gmsh.finalize()
    return path


FORMATS = [(2.2, 0), (2.2, 1), (4.0, 0), (4.1, 0), (4.1, 1)]
OPTIONS = [
    {},
    {"ElementOrder": 2},
    {"ElementOrder": 3},
    {"ElementOrder": 4, "SecondOrderIncomplete": 1},
    {"SaveParametric": 1},
    {"SaveAll": 1, "SaveParametric": 1, "ElementOrder": 2},
    {"RecombineAll": 1},
    {"RecombineAll": 1, "ElementOrder": 2},
    {"parts": 3},
    {"parts": 3, "PartitionCreateGhostCells": 1},
    {"FirstNodeTag": 1_000, "FirstElementTag": 500},
]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize(("version", "binary"), FORMATS)
def test_every_form_gives_the_section(tmp_path, from_file, version, binary, options):
    path = saved(tmp_path / "slope.msh", MshFileVersion=version, Binary=binary, **options)
    if version < 4 and "SaveAll" in options:
        with pytest.raises(InputError, match="loses the groups when saved with SaveAll"):
            from_file(path).section  # noqa: B018
        return
    section = from_file(path).section
    assert section.ground == pytest.approx(np.array([[0, 5], [12, 5], [26, 13], [40, 13]]))
    points, triangles, material = section.triangulation
    assert (material == (points[triangles, 1].mean(axis=1) < 5)).all()
    assert ["quadrangles" in warning for warning in section.warnings] == [True] * ("RecombineAll" in options)


@pytest.mark.parametrize(("version", "binary"), FORMATS)
def test_a_surface_in_no_group_is_missed_aloud(tmp_path, from_file, version, binary):
    geometry = GEOMETRY.replace('Physical Surface("soil", 1) = {2};', "")
    (warning,) = from_file(
        saved(tmp_path / "a.msh", geometry, MshFileVersion=version, Binary=binary)
    ).warnings()
    assert "physical group" in warning
    assert ("no triangles of soil" if version < 4 else "from x = 12 to 40 and y = 5 to 13") in warning


def test_lines_that_border_no_triangle_show_a_lost_surface(tmp_path, from_file):
    geometry = GEOMETRY.replace('Surface("soil", 1) = {2}', 'Curve("crest", 2) = {7}')
    said = from_file(saved(tmp_path / "a.msh", geometry, MshFileVersion=2.2)).warnings()
    assert "13.00) that border no triangle" in said[0]


@pytest.mark.parametrize(("save_all", "message"), [(0, r"hole of 8 m² near \(22"), (1, "no named physical")])
def test_a_lens_in_no_group_is_reported(tmp_path, from_file, save_all, message):
    lens = """Point(8) = {20, 1, 0, 2}; Point(9) = {24, 1, 0, 2}; Point(10) = {24, 3, 0, 2};
    Point(11) = {20, 3, 0, 2}; Line(9) = {8, 9}; Line(10) = {9, 10}; Line(11) = {10, 11}; Line(12) = {11, 8};
    Curve Loop(3) = {9, 10, 11, 12}; Plane Surface(3) = {3}; Plane Surface(1) = {1, 3};"""
    path = saved(tmp_path / "a.msh", GEOMETRY.replace("Plane Surface(1) = {1};", lens), SaveAll=save_all)
    with pytest.raises(InputError, match=message):
        from_file(path).section  # noqa: B018


def test_a_mesh_may_stand_in_the_x_z_plane_or_lean_by_rounding(tmp_path, from_file):
    upright = re.sub(r"\{(\d+), (\d+), 0, 2\}", r"{\1, 0, \2, 2}", GEOMETRY)
    leaning = GEOMETRY.replace("{40, 13, 0", "{39.9995, 13, 0")
    for geometry, warnings in ((upright, 0), (leaning, 1)):
        section = from_file(saved(tmp_path / "a.msh", geometry)).section
        assert section.ground == pytest.approx(np.array([[0, 5], [12, 5], [26, 13], [40, 13]]))
        assert len(section.warnings) == warnings


@pytest.mark.parametrize(("version", "binary"), FORMATS)
def test_a_damaged_mesh_gives_a_section_or_a_message(tmp_path, from_file, version, binary):
    path, chance = saved(tmp_path / "a.msh", MshFileVersion=version, Binary=binary), random.Random(0)
    content, refused = path.read_bytes(), 0
    for _ in range(60):
        at = chance.choice([chance.randrange(len(content)), chance.randrange(1_500)])
        path.write_bytes(
            content[:at] + chance.choice([b"", b"\xff" * 4, b"9" * 9, b"-1 ", b"\n"]) + content[at + 4 :]
        )
        try:
            from_file(path).section  # noqa: B018
        except InputError:
            refused += 1
    assert refused > 30


def test_a_mesh_serves_every_analysis_and_its_result_opens_without_it(tmp_path, slope, from_file):
    case = from_file(saved(tmp_path / "slope.msh"))
    polygons = [[12, 5], [40, 5], [40, 13], [26, 13]], [[0, 0], [40, 0], [40, 5], [0, 5]]
    drawn = case.updated(
        {
            "mesh": {"size": 2.0},
            "regions": [{"material": m, "polygon": p} for m, p in zip(case.materials, polygons, strict=True)],
        }
    )
    result, expected = map(fem_slope.time_history, (case, drawn))
    assert result.frequencies == pytest.approx(expected.frequencies, rel=1e-3)
    assert result.static.fs == pytest.approx(expected.static.fs, rel=0.01)
    assert result.static.bishop == pytest.approx(expected.static.bishop, rel=1e-3)
    fem_slope.save_result(result, tmp_path / "out")
    (tmp_path / "slope.msh").unlink()
    assert fem_slope.load_result(tmp_path / "out").static.fs == result.static.fs


@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("gbk", "\n"), ("utf-8", "\r")]
)
def test_encodings_and_line_ends(tmp_path, from_file, encoding, end):
    (tmp_path / "a.msh").write_bytes(SQUARE.replace("\n", end).encode(encoding))
    assert from_file(tmp_path / "a.msh").section.materials == [0, 1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"soil"', '"soyl"', "did you mean 'soil'"),
        ("2 2 2 2 1 1 3 4", "2 2 2 7 1 1 3 4", "no named physical surface"),
        ("2 2 2 2 1 1 3 4", "2 4 2 2 1 1 2 3 4", "other than triangles"),
        ("2 2 2 2 1 1 3 4", "2 2 2 2 1 1 5 4", "do not share their nodes"),
        ("2 2 2 2 1 1 3 4", "2 2 2 2 1 1 2 3", "in two materials"),
        ("4 0 3 0", "4 0 3 1", "x-y plane"),
        ("4 0 3 0", "4 0 nan 0", "x-y plane"),
        ("2.2 0 8", "3 0 8", "save it as MSH 4.1 or 2.2"),
        ("$EndElements", "", "cut short"),
    ],
)
def test_bad_meshes_are_named_and_explained(tmp_path, from_file, old, new, message):
    (tmp_path / "a.msh").write_text(SQUARE.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=f"a.msh.*{message}"):
        from_file(tmp_path / "a.msh").section  # noqa: B018
