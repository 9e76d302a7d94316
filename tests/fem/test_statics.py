import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

from fem_slope.fem.boundary import Boundary, facet_nodes, supports
from fem_slope.fem.laws.strength import mean_strength
from fem_slope.fem.loads import static_force
from fem_slope.fem.model import Model, for_both_axes
from fem_slope.fem.solver.elements import PointState, add_internal_force, strain_slowly
from fem_slope.fem.solver.factor import compacted, factorise, solve
from fem_slope.fem.solver.lanes import WIDTH, packed
from fem_slope.fem.statics import Statics
from fem_slope.mesh.triangulation import triangulate

LAME, SHEAR, DENSITY = 50_000 * 0.3 / (1.3 * 0.4), 50_000 / 2.6, 20 / 9.80665


def build(case):
    model = Model.of(case, triangulate(case, case.mesh.size))
    return model, Boundary.of(model, case.section)


def settled(case):
    model, boundary = build(case)
    outcome = Statics(model, boundary).settle(static_force(case, model, boundary), mean_strength(case, model))
    assert outcome.stands
    return model, outcome.state.stress.reshape(-1, 4).T, outcome.displacement.reshape(-1, 2)


def stress_of(case, model, displacement):
    before, after = (PointState.unstressed(len(model.points)) for _ in range(2))
    strain_slowly(model.elements, mean_strength(case, model).now, None, displacement, before, after)
    return after.stress


def test_patch(slope):
    """A linear displacement of the outline gives that displacement and a uniform stress everywhere."""
    case = slope({"materials.soil.cohesion": 1e6})
    model, boundary = build(case)
    exact = (model.coordinates @ np.array([[2e-4, -1e-4], [3e-4, -5e-4]])).ravel()
    outline = facet_nodes(model, np.concatenate(boundary))
    imposed = np.where(np.isin(np.arange(model.dofs) // 2, outline), exact, 0)
    inside = -(model.stiffness() @ imposed)
    solve(factorise(model.stiffness(), np.r_[2 * outline, 2 * outline + 1]), inside)
    assert imposed + inside == pytest.approx(exact, abs=1e-13)
    expected = LAME * -3e-4 * np.array([1, 1, 1, 0]) + SHEAR * np.array([4e-4, -10e-4, 0, 2e-4])
    assert np.abs(stress_of(case, model, imposed + inside).reshape(-1, 4) - expected).max() < 1e-8


def test_the_kernels_agree_with_the_assembled_matrices(slope):
    case = slope({"materials.soil.cohesion": 1e6})
    model, _ = build(case)
    displacement, force = 1e-3 * np.random.default_rng(0).standard_normal(model.dofs), np.zeros(model.dofs)
    stress = stress_of(case, model, displacement)
    add_internal_force(model.elements, stress, 1.0, force)
    assert stress == pytest.approx(model.elastic_stress_operator() @ displacement, abs=1e-8)
    assert force == pytest.approx(model.stiffness() @ displacement, abs=1e-8)


def test_the_factor_solves_one_load_or_a_batch_as_scipy_does(slope):
    model, boundary = build(slope())
    fixed = supports(model, boundary.base, boundary.sides)
    free = np.setdiff1d(np.arange(model.dofs), fixed)
    loads = np.random.default_rng(0).standard_normal((model.dofs, WIDTH))
    loads[: model.dofs // 2, :3] = 0
    expected = np.zeros_like(loads)
    expected[free] = spsolve(model.stiffness()[free][:, free].tocsc(), loads[free])
    factor, batch, single = factorise(model.stiffness(), fixed), packed(loads), packed(loads[:, 0])
    solve(factor, batch)
    solve(factor, single)
    assert batch == pytest.approx(expected, abs=1e-13)
    assert single == pytest.approx(expected[:, 0], abs=1e-13)


@pytest.mark.parametrize(("spring", "precision"), [(1.0, np.float32), (1e-7, np.float64)])
def test_a_factor_is_compacted_only_where_its_solutions_survive(spring, precision):
    """A chain of stiff links on soft springs moves as one, by load over spring."""
    links = sparse.diags_array(np.random.default_rng(0).uniform(1, 2, 9_999))
    stretch = sparse.eye_array(9_999, 10_000) - sparse.eye_array(9_999, 10_000, k=1)
    ground = spring * np.random.default_rng(1).uniform(1, 2, 10_000)
    matrix = for_both_axes(stretch.T @ links @ stretch + sparse.diags_array(ground))
    load = np.repeat(ground, 2) * np.tile([1, -1], 10_000)
    factor = compacted(factorise(matrix, np.array([], dtype=int)), load[None])
    solve(factor, load)
    assert factor.blocks.dtype == precision
    assert np.abs(load) == pytest.approx(1, rel=1e-6)


def test_gravity_in_a_level_layer(layer):
    model, (xx, yy, zz, xy), displacement = settled(layer())
    assert yy == pytest.approx(-20 * (20 - model.points[:, 1]), abs=1e-7)
    assert np.r_[xx, zz, xy] == pytest.approx(np.r_[0.3 / 0.7 * yy, 0.3 / 0.7 * yy, 0 * yy], abs=1e-7)
    assert displacement[:, 1].min() == pytest.approx(-20 * 20**2 / (2 * (LAME + 2 * SHEAR)))


def test_loose_sand_yields_to_the_active_state(layer):
    sand = {
        "materials.soil.cohesion": 0,
        "materials.soil.friction_angle": 20,
        "materials.soil.poissons_ratio": 0.1,
    }
    model, (xx, yy, zz, _), _ = settled(layer(sand))
    assert yy == pytest.approx(-20 * (20 - model.points[:, 1]), abs=0.05)
    # Relaxation with momentum overshoots a little, and leaves the stress just inside the yield surface.
    assert np.r_[xx, zz] == pytest.approx(np.tan(np.radians(35)) ** 2 * np.r_[yy, yy], rel=0.005)


@pytest.mark.parametrize(
    ("changes", "effective"),
    [
        ({"water.table": [[0, 26], [10, 26]]}, lambda depth: (20 - 9.81) * depth),
        ({"water.table": [[0, 20], [10, 20]]}, lambda depth: (20 - 9.81) * depth),
        ({"materials.soil.ru": 0.3}, lambda depth: 0.7 * 20 * depth),
        ({"loads": [{"x": [0, 10], "pressure": 35}]}, lambda depth: 35 + 20 * depth),
    ],
)
def test_effective_stress_under_water_and_loads(layer, changes, effective):
    model, (_, yy, _, _), _ = settled(layer(changes))
    assert -yy == pytest.approx(effective(20 - model.points[:, 1]), abs=1e-6)


def test_a_load_on_a_face_acts_along_its_normal(slope):
    case = slope({"materials.soil.unit_weight": 0, "loads": [{"x": [22, 15], "pressure": [10, 30]}]})
    force = static_force(case, *build(case)).reshape(-1, 2).sum(axis=0)
    assert force == pytest.approx([20 * 4, -20 * 7])


def test_the_modes_of_a_narrow_layer_between_rollers_are_those_of_a_rod(layer):
    case = layer({"regions.0.polygon": [[0, 0], [2, 0], [2, 20], [0, 20]], "monitors": {}, "mesh.size": 1.0})
    quarter_wave = np.sqrt((LAME + 2 * SHEAR) / DENSITY) / (4 * 20)
    assert Statics(*build(case)).frequencies() == pytest.approx([quarter_wave, 3 * quarter_wave], rel=1e-4)
