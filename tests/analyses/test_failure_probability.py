import numpy as np
import pytest
from scipy import stats

from fem_slope import Case, InputError, failure_probability, limit_equilibrium, load_case, required_fs
from fem_slope.lem.samples import solvers
from fem_slope.lem.samples.limit_states import OwnSurfaces

LENGTH, WEIGHT = 50 * np.sqrt(2), 18 * 5 * 50


@pytest.fixture
def published(root):
    def load(name, samples, changes=None):
        path = root / "fem_slope" / "published" / f"{name}.toml"
        return load_case(path, {"reliability.samples": samples, **(changes or {})})

    return load


def layer(samples=200_000, **soil):
    """A layer on a 45 degree plane, where Fs is linear in c and tan φ."""
    soil = {
        "unit_weight": 18,
        "cohesion": {"mean": 30, "std": 5},
        "friction_coefficient": {"mean": 0.6, "std": 0.1},
    } | soil
    return Case(
        materials={"soil": soil},
        regions=[{"material": "soil", "polygon": [[0, 0], [50, 50], [50, 55], [0, 5]]}],
        surface={"polyline": [[0, 0], [50, 50]]},
        reliability={"samples": samples},
    )


PER_COHESION = LENGTH / (WEIGHT / np.sqrt(2))


@pytest.mark.parametrize("sampler", ["monte-carlo", "weighted-uniform", "form"])
def test_each_sampler_matches_the_closed_form(sampler):
    mean, std = 30 * PER_COHESION + 0.6, np.sqrt((5 * PER_COHESION) ** 2 + 0.1**2 - 5 * PER_COHESION * 0.1)
    result = failure_probability(layer(50_000, correlation=-0.5), "janbu", sampler)
    assert result.pf == pytest.approx(
        stats.norm.cdf((1 - mean) / std), rel=0.1 if sampler == "monte-carlo" else 0.02
    )
    assert (result.fs_mean, result.fs_std) == pytest.approx((mean, std), rel=0.01)
    assert result.beta_moments == pytest.approx((mean - 1) / std, rel=0.02)


def test_a_random_field_averages_along_the_surface():
    case = layer(20_000, friction_coefficient=0.6, random_field={"horizontal": 20, "vertical": 10})
    span = 50 / 20 + 50 / 10
    reduction = 2 * (span - 1 + np.exp(-span)) / span**2
    assert failure_probability(case, "janbu").fs_std == pytest.approx(
        5 * PER_COHESION * np.sqrt(reduction), rel=0.02
    )


@pytest.mark.parametrize("search", ["fixed", "circular"])
def test_a_sample_has_the_fs_of_the_slope_with_its_values(published, search):
    """Weight and ru are random here too."""
    case = published("li-lumb-hassan-wolff", 3000)
    result = failure_probability(case, "bishop", search=search)
    names = ("cohesion", "friction_angle", "unit_weight", "ru")
    changes = dict(
        zip(
            (f"materials.soil.{name}" for name in names),
            result.estimate.failed_values[0].tolist(),
            strict=True,
        )
    )
    if search == "fixed":
        changes["surface.circle"] = result.at_mean.surface.circle.model_dump()
    margins = result.estimate.margins
    assert 1 + margins[margins <= 0][0] == pytest.approx(
        limit_equilibrium(case.updated(changes), "bishop").fs, rel=0.002
    )


@pytest.mark.parametrize(("search", "samples", "tolerance"), [("circular", 12, 0.003), ("general", 3, 0.01)])
def test_samples_near_failure_agree_with_a_full_search(published, search, samples, tolerance):
    case = published("three-layer-system", 1)
    state = OwnSurfaces(case, "spencer", search)
    variables = state.inputs.variables
    values = variables.transform(1.8 * np.random.default_rng(5).standard_normal((200, variables.size)))
    margins = state(values)
    for index in np.argsort(np.abs(margins - 0.01))[:samples]:
        drawn = zip(variables.names, np.maximum(values[index], 0).tolist(), strict=True)
        sample = case.updated({f"materials.{name}": value for name, value in drawn})
        assert 1 + margins[index] == pytest.approx(
            limit_equilibrium(sample, "spencer", search).fs, rel=tolerance
        )


def test_freer_surfaces_never_give_a_sample_a_higher_fs(published):
    case = published("soft-clay-system", 300)
    fixed, circular, general = (
        failure_probability(case, search=kind) for kind in ("fixed", "circular", "general")
    )
    assert np.all(circular.estimate.margins <= fixed.estimate.margins + 1e-12)
    assert np.all(general.estimate.margins <= circular.estimate.margins)
    assert fixed.pf < circular.pf < general.pf
    assert "nearly as critical" in " ".join(fixed.warnings)
    assert {points[:, 1].min() < 12 for points in general.failed_surfaces} == {True, False}


@pytest.mark.parametrize("search", ["fixed", "circular"])
def test_the_number_of_cores_changes_nothing(published, monkeypatch, search):
    margins = []
    for cores in (1, 3):
        monkeypatch.setattr(solvers, "cores", lambda cores=cores: cores)
        margins.append(
            failure_probability(published("li-lumb-hassan-wolff", 200), search=search).estimate.margins
        )
    assert np.array_equal(*margins)


def test_a_field_is_read_at_the_same_places_on_a_face_that_slides_right(published):
    """Weaken the cells near the face, and the critical circle must feel it."""
    state = OwnSurfaces(published("cho-2010-c-phi-field", 1), "bishop", "circular")
    grids, variables = state.inputs.grids, state.inputs.variables
    x = np.repeat(
        grids.origin[0, 0] + grids.cell[0, 0] * (np.arange(grids.shape[0, 0]) + 0.5), grids.shape[0, 1]
    )
    values = np.tile(variables.means, (2, 1))
    values[:, variables.columns("soil.cohesion")] *= np.where([(x > 6) & (x < 22), x > 22], 0.5, 1)
    weak_face, weak_beyond = 1 + state(values)
    assert weak_beyond == pytest.approx(1.204, rel=0.003)
    assert weak_face == pytest.approx(
        limit_equilibrium(published("cho-2010-c-phi-field", 1, {"materials.soil.cohesion": 5}), "bishop").fs,
        rel=0.005,
    )


@pytest.mark.parametrize(
    ("cohesion", "friction", "pf"),
    [(0.2, 0.1, 0.031), (0.25, 0.15, 0.083), (0.3, 0.2, 0.136), (0.35, 0.25, 0.181), (0.4, 0.3, 0.218)],
)
def test_the_railway_embankment_at_each_level_of_variability(published, cohesion, friction, pf):
    changes = {"materials.fill.cohesion.cov": cohesion, "materials.fill.friction_angle.cov": friction}
    result = failure_probability(
        published("railway-embankment", 200_000, changes), "ordinary", search="fixed"
    )
    assert result.pf == pytest.approx(pf, abs=0.003)


def test_form_with_a_search_matches_sampling_where_there_is_one_way_to_fail(published):
    case = published("railway-embankment", 20_000)
    form, sampled = (
        failure_probability(case, "bishop", name, "circular") for name in ("form", "monte-carlo")
    )
    assert form.pf == pytest.approx(sampled.pf, rel=0.2)
    assert "one way of failing" in " ".join(form.warnings)


def test_no_failures_is_a_bound():
    result = failure_probability(layer(1000, cohesion={"mean": 300, "std": 5}))
    assert result.estimate.is_bound
    assert 0 < result.pf < 0.004


def test_unsolved_samples_are_counted_as_failures():
    case = Case(
        materials={"soil": {"unit_weight": 20, "cohesion": {"mean": 25, "std": 8}, "friction_angle": 35}},
        regions=[{"material": "soil", "polygon": [[0, 0], [40, 0], [40, 15], [20, 15], [15, 5], [0, 5]]}],
        surface={"circle": {"x": 12, "y": 18, "radius": 13.3}},
        reliability={"samples": 500},
    )
    result = failure_probability(case, "spencer")
    assert result.estimate.unresolved > 0
    assert result.pf == pytest.approx((result.estimate.failures + result.estimate.unresolved) / 500)
    assert "could not be solved" in " ".join(result.warnings)


def test_bad_requests(published):
    with pytest.raises(InputError, match="nothing is random"):
        failure_probability(published("acads-1a", 10))
    with pytest.raises(InputError, match="centre of a circle"):
        failure_probability(published("soft-clay-system", 10), "bishop", search="general")
    with pytest.raises(InputError, match="monte-carlo"):
        failure_probability(layer(), sampler="montecarlo")


def test_required_fs_matches_the_closed_form_and_has_a_ceiling():
    cov = np.hypot(5 * PER_COHESION, 0.1) / (30 * PER_COHESION + 0.6)
    result = required_fs(layer(40_000), 3, "janbu")
    assert result.fs == pytest.approx(1 / (1 - 3 * cov), rel=0.01)
    scale, power, offset = result.fit
    assert [scale * point.beta**power + offset for point in result.curve] == pytest.approx(
        [point.fs for point in result.curve], rel=0.01
    )
    with pytest.raises(InputError, match="cannot be reached"):
        required_fs(layer(2000), 1.05 / cov, "janbu")


def test_the_default_method_solves_every_sample_where_spencers_has_no_root():
    clay = {"unit_weight": 20, "cohesion": {"mean": 25, "cov": 0.1}, "friction_angle": 35}
    case = Case(
        materials={"soil": clay},
        regions=[{"material": "soil", "polygon": [[0, 0], [40, 0], [40, 15], [20, 15], [15, 5], [0, 5]]}],
        surface={"circle": {"x": 12, "y": 18, "radius": 13.3}},
        reliability={"samples": 500},
    )
    default = failure_probability(case)
    assert (default.method, default.estimate.unresolved, default.estimate.is_bound) == ("bishop", 0, True)
    spencer = failure_probability(case.updated({"materials.soil.cohesion.cov": 0.3}), "spencer")
    assert "only known to lie between" in spencer._repr_html_()
    assert "use the bishop method" in " ".join(spencer.warnings)
    wedge = case.updated({"surface": {"polyline": [[15, 5], [28, 15]]}})
    assert failure_probability(wedge).method == "spencer"
