import sys

import numpy as np
import pytest
import shapely

import fem_slope
from fem_slope import InputError
from fem_slope.ground.spots import wave_speeds
from fem_slope.mesh.sizes import element_size
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import build_shaking

LAYERS = {
    "materials.rock": {"unit_weight": 22, "cohesion": 90, "friction_angle": 35},
    "regions": [
        {"material": "soil", "polygon": [[12, 5], [33, 5], [33, 13], [26, 13]]},
        {"material": "soil", "polygon": [[33, 5], [33, 13], [40, 13], [40, 5]]},
        {"material": "rock", "polygon": [[0, 0], [40, 0], [40, 5], [0, 5]]},
    ],
}


def build_mesh(case):
    shaking = build_shaking(case.motion)
    return triangulate(case, element_size(case, shaking, wave_speeds(case, shaking)))


def test_t_junctions_give_a_conforming_mesh(slope):
    points, triangles, material = triangulate(slope(LAYERS), 1.5)
    assert np.bincount(material, shapely.area(shapely.polygons(points[triangles]))) == pytest.approx(
        [168, 200]
    )
    edges, uses = np.unique(
        np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0, return_counts=True
    )
    outline = np.linalg.norm(np.diff(points[edges[uses == 1]], axis=1), axis=2).sum()
    assert outline == pytest.approx(40 + 13 + 14 + np.hypot(14, 8) + 12 + 5)


@pytest.mark.parametrize("failure", [None, "libGLU.so.1: cannot open shared object file"])
def test_without_gmsh_the_examples_mesh_and_other_sections_get_the_install_line(
    root, monkeypatch, tmp_path, failure
):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setitem(sys.modules, "gmsh", None)
    if failure:
        (tmp_path / "gmsh.py").write_text(f"raise OSError({failure!r})")
        monkeypatch.delitem(sys.modules, "gmsh")
        monkeypatch.syspath_prepend(tmp_path)
    for name in ("colluvium", "colluvium-circle", "colluvium-exceedance"):
        assert set(build_mesh(fem_slope.load_case(root / "examples" / f"{name}.toml")).material) == {0, 1}
    for change in ({"mesh.size": 2.1}, {"regions.1.polygon.0": [0, -1]}):
        with pytest.raises(InputError, match="apt-get install libglu1-mesa"):
            build_mesh(fem_slope.load_case(root / "examples" / "colluvium.toml", change))


def test_a_size_that_would_eat_the_machine_is_refused_with_an_estimate(slope):
    with pytest.raises(InputError, match=r"mesh.size = 0.001 would give about 9.2e\+08 triangles"):
        triangulate(slope(), 0.001)


def test_the_default_size_follows_the_wavelength(slope):
    counts = [
        len(build_mesh(slope({"mesh.size": None, "materials.soil.youngs_modulus": modulus})).triangles)
        for modulus in (5e5, 2e3, 5e2)
    ]
    assert 1_000 < counts[0] < counts[1]
    assert counts[2] / counts[1] == pytest.approx(4, rel=0.2)


@pytest.fixture
def gmsh():
    try:
        import gmsh
    except (ImportError, OSError):
        pytest.skip("Gmsh does not load")
    yield gmsh
    if gmsh.isInitialized():
        gmsh.finalize()


@pytest.mark.parametrize(
    "options", [{"MeshSizeFactor": 5}, {"RecombineAll": 1, "ElementOrder": 2, "MeshSizeMin": 9, "Binary": 1}]
)
def test_a_callers_gmsh_and_ours_leave_each_other_alone(slope, gmsh, options):
    alone = triangulate(slope(), 1.5)
    gmsh.initialize(interruptible=False)
    assert gmsh.option.getNumber("Mesh.MeshSizeMax") > 1e20
    gmsh.model.add("mine")
    gmsh.model.occ.addRectangle(0, 0, 0, 1, 1)
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    beside = triangulate(slope(), 1.5)
    gmsh.model.occ.synchronize()
    assert (gmsh.model.getCurrent(), gmsh.model.getEntities(2)) == ("mine", [(2, 1)])
    assert {name: gmsh.option.getNumber(f"Mesh.{name}") for name in options} == options
    gmsh.finalize()
    for mesh in (beside, triangulate(slope(), 1.5)):
        assert all(np.array_equal(*pair) for pair in zip(mesh, alone, strict=True))
