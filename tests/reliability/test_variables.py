import numpy as np
import pytest
from scipy import stats

from fem_slope.reliability.variables import Variable, Variables
from fem_slope.support.errors import InputError

C, PHI = Variable("c", 10, 3, "lognormal"), Variable("phi", 30, 6)


def test_marginals_and_correlation_are_as_stated():
    normals = np.random.default_rng(0).standard_normal((400_000, 2))
    values = Variables([C, PHI], {("c", "phi"): -0.5}).transform(normals)
    assert values.mean(axis=0) == pytest.approx([10, 30], rel=2e-3)
    assert values.std(axis=0) == pytest.approx([3, 6], rel=5e-3)
    assert np.corrcoef(np.log(values[:, 0]), values[:, 1])[0, 1] == pytest.approx(-0.5, abs=0.005)


def test_lognormal_quantiles_match_scipy():
    shape = np.sqrt(np.log(1.09))
    reference = stats.lognorm(shape, scale=10 / np.sqrt(1.09))
    normals = np.linspace(-4, 4, 9)
    assert C.from_normal(normals) == pytest.approx(reference.ppf(stats.norm.cdf(normals)))


@pytest.mark.parametrize("sign", [1, -1])
def test_perfect_correlation_is_allowed(sign):
    variables = Variables([Variable("a", 0, 1), Variable("b", 0, 2)], {("a", "b"): sign})
    values = variables.transform(np.random.default_rng(1).standard_normal((10, 2)))
    assert values[:, 1] == pytest.approx(2 * sign * values[:, 0])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Variable("c", 1, -1), "not negative"),
        (lambda: Variable("c", float("nan"), 1), "finite"),
        (lambda: Variable("c", 0, 1, "lognormal"), "above 0"),
        (lambda: Variable("c", 1, 1, "beta"), "lognormal"),
        (lambda: Variables([C, C]), "distinct"),
        (lambda: Variables([C, PHI], {("c", "phi"): 1.2}), "from -1 to 1"),
        (lambda: Variables([C, PHI], {("c", "psi"): 0.2}), "psi"),
        (
            lambda: Variables(
                [C, PHI, Variable("w", 1, 1)],
                {("c", "phi"): 0.9, ("c", "w"): 0.9, ("phi", "w"): -0.9},
            ),
            "contradict",
        ),
    ],
)
def test_bad_variables_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()
