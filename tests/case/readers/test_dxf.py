import random
import sys

import pytest

from fem_slope.case.model import Case
from fem_slope.support.errors import InputError

ezdxf = pytest.importorskip("ezdxf")

SOIL = {"unit_weight": 19, "cohesion": 10, "friction_angle": 25}
ROCK = [(0, 0), (40, 0), (40, 5), (0, 5)]
FILL = [(10, 5), (40, 5), (40, 15), (25, 15)]


def drawing(units=6, scale=1, fill_layer="FILL", close=True):
    document = ezdxf.new(units=units)
    for layer, points, closed in (("rock", ROCK, True), (fill_layer, FILL, close)):
        scaled = [(x * scale, y * scale) for x, y in points]
        document.modelspace().add_lwpolyline(scaled, close=closed, dxfattribs={"layer": layer})
    return document


@pytest.fixture
def section(tmp_path):
    def read(document, fill="fill", **keys):
        if document is not None:
            document.saveas(tmp_path / "断面 1.dxf")
        keys["file"] = tmp_path / "断面 1.dxf"
        return Case(materials={"rock": SOIL, fill: SOIL}, drawing=keys).section

    return read


def test_layers_become_materials_and_annotation_is_passed_over(section):
    document = drawing()
    space = document.modelspace()
    space.add_lwpolyline([(-9, -9), (60, -9), (60, 30), (-9, 30)], close=True, dxfattribs={"layer": "frame"})
    space.add_text("fill", dxfattribs={"layer": "FILL"})
    space.add_line((20, 8), (22, 20), dxfattribs={"layer": "FILL"})
    found = section(document)
    assert (found.area, found.materials) == (425, [0, 1])
    assert found.ground.tolist() == [[0, 5], [10, 5], [25, 15], [40, 15]]


def test_units(section):
    assert section(drawing(units=4, scale=1000)).area == pytest.approx(425)
    assert section(drawing(units=0), units="ft").area == pytest.approx(425 * 0.3048**2)
    for stated in (0, 1, 4):
        with pytest.raises(InputError, match="drawing.units"):
            section(drawing(units=stated))


def test_an_old_drawing_with_a_chinese_layer(section):
    document = ezdxf.new("R12")
    for layer, points in (("rock", ROCK), ("填土", FILL)):
        document.modelspace().add_polyline2d([*points, points[0]], dxfattribs={"layer": layer})
    assert section(document, "填土", units="m").area == 425


def test_arcs_and_mirrored_blocks(section):
    document = ezdxf.new()
    document.modelspace().add_lwpolyline(ROCK, close=True, dxfattribs={"layer": "rock"})
    document.blocks.new("mound").add_lwpolyline([(0, 0, 0), (10, 0, 1)], format="xyb", close=True)
    document.modelspace().add_blockref("mound", (30, 5), dxfattribs={"layer": "fill", "xscale": -1})
    found = section(document)
    assert found.area == pytest.approx(200 + 39.27, rel=1e-3)
    assert found.ground[found.ground[:, 1].argmax()] == pytest.approx([25, 10], abs=0.01)


@pytest.mark.parametrize(
    ("keys", "message"), [({"close": False}, "not closed"), ({"fill_layer": "fil"}, "did you mean 'fill'")]
)
def test_no_soil_goes_missing(section, keys, message):
    with pytest.raises(InputError, match=message):
        section(drawing(**keys))


def test_without_ezdxf(section, monkeypatch):
    document = drawing()
    section(document)
    monkeypatch.setitem(sys.modules, "ezdxf", None)
    with pytest.raises(InputError, match="pip install"):
        section(None)


def test_a_damaged_drawing_gives_a_section_or_a_message(section, tmp_path):
    section(drawing())
    path, chance = tmp_path / "断面 1.dxf", random.Random(0)
    lines, refused = path.read_text().splitlines(), 0
    start = lines.index("ENTITIES")
    for _ in range(40):
        damaged = lines.copy()
        damaged[chance.randrange(start, start + 90)] = chance.choice(["", "nan", "1e308", "-3", "EOF", "x"])
        path.write_text("\n".join(damaged[: chance.choice([None, None, start + 40])]))
        try:
            section(None)
        except InputError:
            refused += 1
    assert refused > 20
