import numpy as np
import pytest
import shapely

from fem_slope import SlipSurface
from fem_slope.fem.model import Model
from fem_slope.fem.safety.critical import History, Pool
from fem_slope.fem.safety.pieces import SIGNED_LENGTH
from fem_slope.fem.safety.surface_forces import by_element, resultants
from fem_slope.mesh.triangulation import triangulate
from fem_slope.slip.families import Traces, trace

LAYERED = {
    "materials.rock": {"unit_weight": 22, "cohesion": 90, "friction_angle": 35},
    "regions": [
        {"material": "soil", "polygon": [[12, 5], [24, 3], [34, 13], [26, 13]]},
        {"material": "rock", "polygon": [[0, 0], [40, 0], [40, 13], [34, 13], [24, 3], [12, 5], [0, 5]]},
    ],
}


@pytest.fixture(scope="module")
def searched(slope):
    case = slope(LAYERED)
    model = Model.of(case, triangulate(case, 2.0))
    return case, model, Pool(case, model, [])


def field(points):
    x, y = points.T
    return np.array([3 * x - 90 + y, 12 * y - 130, 0 * x, 2 * x - 3 * y - 40]).T


def by_quadrature(points, sense):
    """The NumPy twin: ∫ max(σₙ, 0) dl and ∫ τ dl."""
    normal = driving = 0
    for start, end in zip(points[:-1], points[1:], strict=True):
        length = np.linalg.norm(end - start)
        tangent = (end - start) / length
        up = np.array([-tangent[1], tangent[0]])
        stress = field(start + (np.arange(500)[:, None] + 0.5) / 500 * (end - start))[
            :, [0, 3, 3, 1]
        ].reshape(-1, 2, 2)
        normal += length * np.maximum(-stress @ up @ up, 0).mean()
        driving += length * sense * (stress @ up @ tangent).mean()
    return normal, driving


@pytest.mark.parametrize("toward", ["left", "right"])
@pytest.mark.parametrize(
    ("points", "in_rock"),
    [
        ([[12, 5], [24, 3], [34, 13]], 0),  # along a boundary: the material above
        ([[12, 5], [24, 2.9996], [34, 13]], 0),  # and so, typed a hair low
        ([[6, 5], [20, 1], [30, 2], [38, 13]], 1),
        ([[0, 0], [40, 0]], 1),  # along the base, from side to side
    ],
)
def test_forces_on_a_surface_in_a_linear_field(searched, points, in_rock, toward):
    _, model, pool = searched
    points = np.array(points, dtype=float)
    pieces = pool.cut(Traces.of([SlipSurface(points, toward)]))
    stress = field(model.points).reshape(1, -1).astype(np.float32)
    totals = resultants(pieces, model.mesh.material, 2, stress, np.array([0]), np.array([0]))
    normal, driving = by_quadrature(points, -1 if toward == "left" else 1)
    assert totals.length[0] == pytest.approx(
        shapely.LineString(points).length * np.array([1 - in_rock, in_rock]), abs=0.01
    )
    assert totals.normal.sum() == pytest.approx(normal, rel=1e-3)
    assert totals.driving[0] == pytest.approx(driving, rel=1e-3)


@pytest.mark.parametrize("count", [19, 32], ids=["one by one", "in groups"])
def test_the_scan_of_many_instants_matches_one_at_a_time(searched, count):
    case, model, pool = searched
    noise = np.random.default_rng(0).normal(0, 20, (count, len(model.points), 4))
    noise[..., :2] -= 100  # so that no surface is pulled open
    stress = (field(model.points) + noise).reshape(count, -1).astype(np.float32)
    surfaces, instants = np.indices((len(pool.face), count)).reshape(2, -1)
    totals = resultants(pool.pieces, model.mesh.material, 2, stress, surfaces, instants)
    cohesion, friction = np.transpose(
        [(each.mean("cohesion"), each.tan_friction) for each in case.materials.values()]
    )
    demand = np.maximum(totals.driving, 0) / (totals.length @ cohesion + totals.normal @ friction)
    assert 1 / pool.scan(pool.pieces, History(by_element(stress))).ravel() == pytest.approx(demand, abs=1e-5)


def test_each_piece_lies_in_its_element_and_together_they_make_the_line(searched):
    _, model, pool = searched
    lines = trace(pool.faces[0], pool.shapes.copy())
    pieces = pool.cut(lines)
    # A piece's weights are 2λ − 1/3, where λ are the barycentric coordinates of its middle.
    shares = (pieces.geometry[:, :3] + 1 / 3) / 2
    assert shares.min() > -1e-3
    middles = np.einsum("pk,pkd->pd", shares, model.mesh.points[model.mesh.triangles[pieces.element]])
    for number in range(0, len(pool.shapes), 7):
        own = slice(*pieces.start[number : number + 2])
        line = shapely.LineString(lines.surface(number).points)
        lengths = np.abs(pieces.geometry[own, SIGNED_LENGTH])
        assert lengths.sum() == pytest.approx(line.length, abs=0.01)
        assert np.average(middles[own], 0, lengths) == pytest.approx(line.centroid.coords[0], abs=0.01)


def test_neighbours_share_the_side_that_faces_the_corner(searched):
    mesh, beyond = searched[1].mesh, searched[1].locator.beyond
    triangles = [set(each) for each in mesh.triangles.tolist()]
    for (element, corner), found in np.ndenumerate(beyond):
        side = triangles[element] - {mesh.triangles[element, corner]}
        others = [number for number, each in enumerate(triangles) if side < each and number != element]
        assert [found] == (others or [-1])


def test_searched_surfaces_run_from_ground_to_ground_inside_the_section(searched):
    case, _, pool = searched
    lines = trace(pool.faces[0], pool.shapes.copy())
    soil, ground = shapely.Polygon(case.section.outline).buffer(2e-3), shapely.LineString(case.section.ground)
    boundary, followers = shapely.LineString([[12, 5], [24, 3], [34, 13]]).buffer(1e-4), 0
    for number in range(len(pool.shapes)):
        points = lines.surface(number).points
        x = np.union1d(points[:, 0], case.section.ground[:, 0]).clip(*points[[0, -1], 0])
        assert soil.contains(shapely.LineString(points))
        assert shapely.distance(ground, shapely.points(points[[0, -1]])).max() < 1e-5
        assert (np.interp(x, *case.section.ground.T) - np.interp(x, *points.T)).max() >= 0.02 * 8 - 1e-6
        followers += (shapely.LineString(points) & boundary).length > 1
    assert followers > 20
