"""However a section is drawn, it is read whole, and what is not read is named."""

from itertools import pairwise

import numpy as np
import pytest
import shapely

import fem_slope
from fem_slope import Case, InputError

ezdxf = pytest.importorskip("ezdxf")

MATERIALS = {
    "clay": {"unit_weight": 18, "cohesion": 30, "friction_angle": 10},
    "fill": {"unit_weight": 20, "cohesion": 8, "friction_angle": 30},
    "peat": {"unit_weight": 12, "cohesion": 6, "friction_angle": 0},
}
CLAY, FILL = [(0, 0), (60, 0), (60, 8), (0, 8)], [(15, 8), (60, 8), (60, 16), (31, 16)]
LIFT, LENS = [(35, 16), (60, 16), (60, 22), (44, 22)], [(8, 5), (45, 5), (45, 6.5), (8, 6.5)]
PIEZO = [(0, 8), (15, 8), (60, 14)]


def on(layer):
    return {"dxfattribs": {"layer": layer}}


def legs(points):
    return list(pairwise([*points, points[0]]))


def polyline(space, layer, points):
    space.add_lwpolyline(points, close=True, **on(layer))


def lines(space, layer, points):
    for number, leg in list(enumerate(legs(points)))[::-1]:
        space.add_line(*leg[:: (-1) ** number], **on(layer))


def pieces(space, layer, points):
    space.add_lwpolyline(points[:3], **on(layer))
    space.add_polyline2d([*points[2:], points[0]], **on(layer))


def hatch(space, layer, points):
    space.add_hatch(**on(layer)).paths.add_polyline_path(points)


def edge_hatch(space, layer, points):
    path = space.add_hatch(**on(layer)).paths.add_edge_path()
    for leg in legs(points):
        path.add_line(*leg)


def outlined_hatch(space, layer, points):
    hatch(space, layer, points)
    polyline(space, layer, points)


def splines(space, layer, points):
    for start, end in legs(points):
        space.add_open_spline(np.linspace(start, end, 4).tolist(), **on(layer))


def block(space, layer, points):
    name = f"part {len(space)}"
    space.doc.blocks.new(name).add_lwpolyline([(-x / 2, y - 3) for x, y in points], close=True)
    space.add_blockref(name, (0, 3), dxfattribs={"layer": layer, "xscale": -2})


def in_x_z(space, layer, points):
    space.add_polyline3d([(x, 7, y) for x, y in points], close=True, **on(layer))


def in_y_z(space, layer, points):
    space.add_lwpolyline(points, close=True, dxfattribs={"layer": layer, "extrusion": (1, 0, 0)})


def oblique(space, layer, points):
    lines(space, layer, [(0.8 * x - 6, 0.6 * x + 8, y) for x, y in points])


WAYS = [polyline, lines, pieces, hatch, edge_hatch, outlined_hatch, splines, block, in_x_z, in_y_z, oblique]


@pytest.fixture
def space():
    space = ezdxf.new(units=6).modelspace()
    polyline(space, "clay", CLAY)
    polyline(space, "fill", FILL)
    return space


@pytest.fixture
def read(tmp_path):
    def case(space, **keys):
        space.doc.saveas(tmp_path / "section.dxf")
        return Case(materials=MATERIALS, drawing={"file": tmp_path / "section.dxf", **keys})

    return case


def areas(case):
    materials, rings = zip(*case.section.regions, strict=True)
    return np.bincount(materials, [shapely.Polygon(ring).area for ring in rings], 3)


def bishop(case):
    return fem_slope.limit_equilibrium(case, "bishop").fs


def typed(*regions, **tables):
    return Case(materials=MATERIALS, regions=[{"material": m, "polygon": p} for m, p in regions], **tables)


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.thorough)])
def test_one_section_drawn_in_each_way(read, seed):
    rng = np.random.default_rng(seed)
    width, left, right, top = rng.uniform([50, 6, 6, 14], [80, 9, 9, 20]).tolist()
    toe, crest, start, end = (width * rng.uniform([0.2, 0.5, 0.1, 0.6], [0.3, 0.6, 0.2, 0.8])).tolist()
    foot = (toe, left + (right - left) * toe / width)
    clay, fill = (
        [(0, 0), (width, 0), (width, right), (0, left)],
        [foot, (width, right), (width, top), (crest, top)],
    )
    lens = [(start, 4), (toe + 5, 3), (end, 4), (toe + 9, 5)]
    below = [(0, 0), (width, 0), (width, 4), *lens[2::-1], (0, 4)]
    above = [(0, 4), lens[0], *lens[:1:-1], (width, 4), (width, right), (0, left)]
    expected = typed(("clay", below), ("clay", above), ("fill", fill), ("peat", lens))
    fs = bishop(expected)
    for way in WAYS:
        space = ezdxf.new(units=6).modelspace()
        for layer, points in (("peat", lens), ("clay", clay), ("fill", fill)):
            way(space, layer, points)
        case = read(space)
        assert areas(case) == pytest.approx(areas(expected), rel=1e-4), way
        assert bishop(case) == pytest.approx(fs, rel=1e-3), way
        assert len(case.warnings()) == (way is oblique), way


@pytest.mark.parametrize("way", [lines, hatch, pieces, splines])
def test_a_lift_on_a_layer_that_has_a_polyline_too(read, space, way):
    way(space, "fill", LIFT)
    assert bishop(read(space)) == pytest.approx(1.512, abs=2e-3)
    assert read(space).warnings() == []


def test_lines_that_stand_on_an_outline_enclose_soil_and_say_so(read, space):
    for leg in legs(LIFT)[1:]:
        space.add_line(*leg, **on("fill"))
    assert areas(read(space))[1] == pytest.approx(296 + 123)
    assert "enclose 123 m²" in read(space).warnings()[0]


@pytest.mark.parametrize("miss", [-0.004, 0.004])
def test_lines_that_miss_their_corners_by_rounding_are_joined(read, space, miss):
    for start, end in np.array(legs(LIFT), dtype=float):
        space.add_line(start, end + miss * (end - start) / np.hypot(*(end - start)), **on("fill"))
    case = read(space)
    assert case.section.ground == pytest.approx(
        np.array([[0, 8], [15, 8], [31, 16], [35, 16], [44, 22], [60, 22]]), abs=abs(miss)
    )
    assert any("rounding" in warning for warning in case.warnings()) == (miss < 0)


def test_lines_that_do_not_close_are_named(read, space):
    for leg in legs(LIFT)[:2]:
        space.add_line(*leg, **on("fill"))
    assert "'fill' has what is not part of the section" in read(space).warnings()[0]
    space.add_lwpolyline([(44, 22), (50, 22), (50, 25)], **on("fill"))
    with pytest.raises(InputError, match=r"not closed, with a polyline from \(44.00, 22.00\)"):
        read(space).warnings()


def test_an_island_takes_the_place_of_its_host(read, space):
    polyline(space, "peat", LENS)
    assert bishop(read(space)) == pytest.approx(0.917, abs=2e-3)
    polyline(space, "clay", LENS)  # the host's own outline of the hole
    polyline(space, "clay", [(20, 5.5), (22, 5.5), (22, 6), (20, 6)])
    assert areas(read(space)) == pytest.approx([480 - 54.5, 296, 54.5])


def test_a_hole_in_a_hatch_must_be_filled(read):
    space = ezdxf.new(units=6).modelspace()
    paths = space.add_hatch(**on("clay")).paths
    paths.add_polyline_path(CLAY)
    paths.add_polyline_path(LENS, flags=0)
    paths.add_polyline_path([(1, 1), (5, 1), (5, 2), (1, 2)], flags=8)  # around a label
    polyline(space, "lens", LENS)
    with pytest.raises(InputError, match="leave a gap .* 'lens'"):
        read(space).warnings()
    hatch(space, "peat", LENS)
    assert areas(read(space)) == pytest.approx([480 - 55.5, 0, 55.5])


def test_outlines_that_overlap_in_part_are_refused_by_layer(read, space):
    polyline(space, "peat", [(5, 7), (10, 7), (10, 9), (5, 9)])
    with pytest.raises(InputError, match="layers 'peat' and 'clay' overlap near"):
        read(space).warnings()


def test_an_ellipse_a_circle_and_a_spline_are_lenses(read, space):
    space.add_ellipse((26, 5.5), (18, 0), 1 / 18, **on("peat"))
    turn = np.linspace(0, np.pi, 60)
    arch = np.column_stack([26 + 18 * np.cos(turn), 5.5 + np.sin(turn)]).round(9)
    trough = [0, 11] + arch * [1, -1]
    expected = typed(
        ("clay", [(0, 0), (60, 0), (60, 5.5), *trough.tolist(), (0, 5.5)]),
        ("clay", [(0, 8), (60, 8), (60, 5.5), *arch.tolist(), (0, 5.5)]),
        ("peat", [*arch.tolist(), *trough[-2:0:-1].tolist()]),
        ("fill", FILL),
    )
    assert bishop(read(space)) == pytest.approx(bishop(expected), rel=3e-3)
    space.add_circle((50, 3), 2, **on("peat"))
    space.add_open_spline([(10, 1), (22, 1), (10, 5), (10, 1)], **on("peat"))  # 3/20 of the 12 by 4 box
    assert areas(read(space))[2] == pytest.approx(18 * np.pi + 4 * np.pi + 7.2, rel=2e-3)
    assert read(space).warnings() == []


def test_a_spline_that_is_closed_by_its_flag(read, space):
    through = [(10, 3), (20, 2), (30, 3), (20, 5)]
    space.add_spline(through, **on("peat")).closed = True
    assert 30 < areas(read(space))[2] < 60  # between the polygon of its points and their box


def test_neighbours_may_draw_their_common_arc_in_different_ways(read):
    space = ezdxf.new(units=6).modelspace()
    bowl = [(0, 0, 0), (60, 0, 0), (60, 12, 0), (40, 12, -1), (20, 12, 0), (0, 12, 0)]
    space.add_lwpolyline(bowl, format="xyb", close=True, **on("clay"))
    space.add_arc((30, 12), 10, 180, 360, **on("fill"))
    space.add_lwpolyline([(20, 12), (30, 15), (40, 12)], **on("fill"))
    assert areas(read(space)) == pytest.approx([720 - 50 * np.pi, 50 * np.pi + 30, 0], rel=3e-4)
    assert read(space).warnings() == []


@pytest.mark.parametrize("hide", ["freeze", "off"])
@pytest.mark.parametrize("in_block", [False, True])
def test_hidden_geometry_is_left_out_and_named(read, space, hide, in_block):
    berm, layer = [(5, 8), (15, 8), (23, 12), (11, 12)], "old option" if in_block else "peat"
    getattr(space.doc.layers.add(layer), hide)()
    if in_block:
        polyline(space.doc.blocks.new("berm"), "fill", berm)
        space.add_blockref("berm", (0, 0), **on(layer))
    else:
        polyline(space, layer, berm)
    if in_block and hide == "off":  # CAD still shows a block's parts that have layers of their own
        assert areas(read(space))[1] == pytest.approx(296 + 44)
        return
    assert bishop(read(space)) == pytest.approx(1.886, abs=2e-3)
    assert f"hides the layer {layer!r}" in read(space).warnings()[0]
    assert read(space, ignore=[layer]).warnings() == []


@pytest.mark.parametrize(
    ("layer", "way", "points"), [("peat lens", polyline, LENS), ("lift 2", hatch, LIFT), ("0", lines, LENS)]
)
def test_soil_on_a_layer_that_names_no_material_is_named(read, space, layer, way, points):
    way(space, layer, points)
    (warning,) = read(space).warnings()
    assert f"layer {layer!r} names no material" in warning


def test_frames_labels_and_shading_draw_no_warning(read, space):
    polyline(space, "frame", [(-9, -9), (70, -9), (70, 30), (-9, 30)])
    hatch(space, "shading", FILL)
    space.add_text("clay", **on("notes")).set_placement((5, 3))
    space.add_linear_dim((0, 4), (0, 0), (60, 0), **on("dimensions")).render()
    space.add_circle((30, 4), 0.2, **on("clay"))
    assert read(space).warnings() == []


def test_a_legend_and_a_mark_on_a_materials_layer_are_not_soil(read, space):
    hatch(space, "peat", [(5, 20), (8, 20), (8, 21), (5, 21)])
    space.add_circle((31, 16), 0.2, **on("fill"))
    assert areas(read(space)) == pytest.approx([480, 296, 0])
    assert len(read(space).warnings()) == 2


def test_what_cannot_be_read_is_named(read, space):
    space.doc.add_xref_def("other.dwg", "other")
    space.add_blockref("other", (0, 0))
    space.add_polyface(**on("peat")).append_face([(8, 5, 0), (45, 5, 0), (45, 6, 0)])
    assert ["cannot be read" in warning for warning in read(space).warnings()] == [True, True]


def test_drawn_water_and_loads_act_as_typed_ones(read, space, tmp_path):
    space.add_line(*PIEZO[:2], **on("PIEZO"))
    space.add_line(*PIEZO[:0:-1], **on("PIEZO"))
    polyline(space, "PIEZO", [(30, 10), (30.4, 10.6), (29.6, 10.6)])
    space.add_lwpolyline([(50, 16), (35, 16)], **on("DLOADS"))
    assert len(read(space).warnings()) == 2
    case = read(space, water="piezo", loads={"DLOADS": [20, 40]}).updated({"water.unit_weight": 10})
    expected = typed(
        ("clay", CLAY),
        ("fill", FILL),
        water={"table": PIEZO, "unit_weight": 10},
        loads=[{"x": [35, 50], "pressure": [20, 40]}],
    )
    assert case.warnings() == []
    assert bishop(case) == pytest.approx(bishop(expected), rel=1e-6)
    coarse = {"mesh.size": 4}
    reduced = [fem_slope.strength_reduction(each.updated(coarse)) for each in (case, expected)]
    assert reduced[0].fs == reduced[1].fs
    fem_slope.save_result(reduced[0], tmp_path / "out")
    (tmp_path / "section.dxf").unlink()
    assert fem_slope.load_result(tmp_path / "out").fs == reduced[0].fs


def test_water_and_loads_that_cannot_be_taken_from_the_drawing(read, space):
    space.add_lwpolyline(PIEZO, **on("PIEZO"))
    space.add_line((0, 2), (60, 3), **on("PIEZO"))
    space.add_line((40, 16), (40, 18), **on("arrow"))
    for keys, message in [
        ({"water": "piezzo"}, "no visible line; did you mean 'PIEZO'"),
        ({"water": "PIEZO"}, "holds 2 open lines"),
        ({"loads": {"arrow": 5}}, "no width"),
    ]:
        with pytest.raises(InputError, match=message):
            read(space, **keys).warnings()
    with pytest.raises(InputError, match="both give the water table"):
        read(space, water="PIEZO").updated({"water.table": PIEZO})


def test_check_lists_each_layer(read, space, findings):
    hatch(space, "fill", LIFT)
    space.add_text("fill", **on("fill"))
    space.add_lwpolyline(PIEZO, **on("PIEZO"))
    result = fem_slope.check_case(read(space).updated({"mesh.size": 5}))
    assert "Layer 'fill': 1 polyline, 1 hatch read as fill; 1 text passed over." in findings(result)
    assert result.summary()["drawing"][2] == {
        "layer": "PIEZO",
        "read_as": None,
        "read": {},
        "passed_over": {"polyline": 1},
    }


@pytest.mark.parametrize("version", ["R2000", "R2018"])
@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("填土", "utf-8"),
        ("填土", "utf-8-sig"),
        ("填土", "utf-16"),
        ("填土", "gbk"),
        ("Füllung", "cp1252"),
        ("насыпь", "cp1251"),
    ],
)
def test_a_drawing_saved_again_in_another_encoding(tmp_path, version, name, encoding):
    space, path = ezdxf.new(version, units=6).modelspace(), tmp_path / "a.dxf"
    polyline(space, "clay", CLAY)
    polyline(space, "OTHER", FILL)
    space.doc.saveas(path)
    path.write_bytes(path.read_text("latin-1").replace("OTHER", name).replace("\n", " \r\n").encode(encoding))
    case = Case(materials={"clay": MATERIALS["clay"], name: MATERIALS["fill"]}, drawing={"file": path})
    assert areas(case) == pytest.approx([480, 296, 0])


def test_a_binary_drawing(space, tmp_path):
    space.doc.saveas(tmp_path / "a.dxf", fmt="bin")
    assert Case(materials=MATERIALS, drawing={"file": tmp_path / "a.dxf"}).section.area == 776
