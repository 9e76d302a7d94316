"""The matrices beside scikit-fem's own forms, and the factor beside SciPy's solutions."""

import numpy as np
import pytest
import skfem
from scipy import sparse
from scipy.sparse.linalg import spsolve
from skfem.helpers import ddot, div, sym_grad

from fem_slope import ConvergenceError, Shaking, time_history
from fem_slope.fem import statics
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.laws.strength import mean_strength
from fem_slope.fem.model import Model, for_both_axes
from fem_slope.fem.solver.factor import factorise
from fem_slope.fem.solver.lanes import WIDTH, packed
from fem_slope.fem.solver.sweeps import sweep_back, sweep_forward
from fem_slope.mesh.triangulation import triangulate


@pytest.fixture(scope="module")
def model(slope):
    return Model.of(slope(), triangulate(slope(), 3.0))


def test_the_matrices_are_those_of_scikit_fem(model):
    scale = np.random.default_rng(0).uniform(0.5, 2, len(model.mesh.triangles))
    lame, shear, density = ((each * scale)[:, None] for each in model.elasticity)
    basis = skfem.Basis(model.grid, skfem.ElementVector(skfem.ElementTriP2()), intorder=4)
    forms = (
        lambda u, v, _: lame * div(u) * div(v) + 2 * shear * ddot(sym_grad(u), sym_grad(v)),
        lambda u, v, _: density * (u[0] * v[0] + u[1] * v[1]),
    )
    for ours, form in zip(
        (model.stiffness(scale), for_both_axes(model.nodal_mass(scale))), forms, strict=True
    ):
        theirs = model.renumbered(skfem.BilinearForm(form).assemble(basis))
        assert abs(ours - theirs).max() < 1e-12 * abs(theirs).max()


def test_steps_are_those_of_newmarks_method_on_the_assembled_matrices(slope):
    case = slope({"mesh.size": 4.0})
    dynamics, dt = Dynamics(case, triangulate(case, 4.0)), 0.01
    model, (a, b, *_) = dynamics.model, dynamics.system.damping
    free = np.setdiff1d(np.arange(model.dofs), dynamics.system.fixed)
    whole = for_both_axes(model.nodal_mass())
    mass, stiffness = (each[free][:, free].toarray() for each in (whole, model.stiffness()))
    damping, ground = a[0] * mass + b[0] * stiffness, np.random.default_rng(0).normal(0, 0.1, (2, 40))
    loads = (whole @ np.tile(-9.80665 * ground, (model.dofs // 2, 1)))[free].T
    u, v, acceleration, damped = 0 * loads[0], 0 * loads[0], np.linalg.solve(mass, loads[0]), 0.0
    for load in loads[1:]:
        rest = (
            load - damping @ (v + dt / 2 * acceleration) - stiffness @ (u + dt * v + dt**2 / 4 * acceleration)
        )
        new = np.linalg.solve(mass + dt / 2 * damping + dt**2 / 4 * stiffness, rest)
        moved = dt * v + dt**2 / 4 * (acceleration + new)
        u, v, acceleration = u + moved, v + dt / 2 * (acceleration + new), new
        damped += moved @ damping @ moved / dt
    strength = mean_strength(case, model)
    *_, last = dynamics.steps(strength.unbreakable(), dynamics.gravity(strength), Shaking(dt, *ground))
    for ours, theirs in zip(last.motion[:3], (u, v, acceleration), strict=True):
        assert ours[free] == pytest.approx(theirs, abs=1e-4 * np.abs(theirs).max())
    assert last.motion.work[2] == pytest.approx(damped, rel=1e-5)


@pytest.mark.parametrize("width", [1, WIDTH])
@pytest.mark.parametrize("seed", range(3))
def test_some_nodes_with_their_ancestors_can_be_solved_before_the_rest(model, seed, width):
    generator = np.random.default_rng(seed)
    matrix = model.stiffness() + 1e4 * for_both_axes(model.nodal_mass())
    fixed = generator.choice(model.dofs, 9, replace=False)
    factor, flags = factorise(matrix, fixed), np.zeros(model.dofs // 2, bool)
    loads = np.zeros((model.dofs, width))
    for node in generator.choice(len(flags), 5).tolist():
        loads[2 * node : 2 * node + 2] = generator.standard_normal((2, width))
        while not flags[node]:
            flags[node], node = True, int(factor.parent[node])
    free, expected = np.setdiff1d(np.arange(model.dofs), fixed), np.zeros_like(loads)
    expected[free] = spsolve(matrix[free][:, free].tocsc(), loads[free]).reshape(-1, width)
    vector, expected, own = packed(loads.squeeze()), expected.squeeze(), np.repeat(flags, 2)
    assert flags.mean() < 0.7
    sweep_forward(factor, factor.nodes[flags], vector)
    sweep_back(factor, factor.nodes[flags], vector)
    assert vector[own] == pytest.approx(expected[own], abs=1e-16)
    sweep_back(factor, factor.nodes[~flags], vector)
    assert vector == pytest.approx(expected, abs=1e-16)


def test_a_corner_comes_soon_after_its_descendants(model):
    """In minimum-degree order alone, the median gap is a sixth of the mesh."""
    factor = factorise(model.stiffness() + for_both_axes(model.nodal_mass()), np.zeros(0, int))
    corners = model.node[: len(model.mesh.points)]
    assert np.median(factor.parent[corners] - corners) <= 2


@pytest.mark.parametrize("block", [[[1, 1], [1, 1]], [[-1, 0], [0, 1]], [[np.nan, 0], [0, 1]]])
def test_a_matrix_that_is_not_positive_definite_is_refused(block):
    with pytest.raises(ConvergenceError, match="singular or ill-conditioned; check"):
        factorise(sparse.csr_array(sparse.block_diag([np.eye(2), block])), np.zeros(0, int))


def test_halving_a_large_static_factor_changes_no_answer(slope, shaken, monkeypatch):
    precisions, solve = set(), statics.solve
    monkeypatch.setattr(statics, "LARGE_FACTOR", 0)
    monkeypatch.setattr(
        statics, "solve", lambda f, vector: (precisions.add(f.blocks.itemsize), solve(f, vector))
    )
    ours, usual = (each.responses["mohr-coulomb"] for each in (time_history(slope()), shaken))
    assert precisions == {4, 8}
    assert np.array_equal(ours.fs, usual.fs)
    assert ours.damping_drag == pytest.approx(usual.damping_drag, rel=1e-4)
    assert usual.damping_drag > 0
