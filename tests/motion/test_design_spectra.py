"""Design spectra, records scaled to them, and motions drawn from them."""

import csv
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, signal

from fem_slope import InputError, load_case, load_result, motion_measures
from fem_slope.case.spectrum import Spectrum
from fem_slope.motion.design_spectra import design_spectrum
from fem_slope.motion.measures import response_spectrum
from fem_slope.motion.shaking import Earthquake, shaking_of
from fem_slope.motion.synthetic import Generator, first_density, peak_factor

DATA = Path(__file__).parents[1] / "data"
EUROCODE = {"code": "eurocode-8", "type": 1, "ground": "B", "ag": 0.25}
SYNTHETIC = {"spectrum": EUROCODE, "motion": {"horizontal": "synthetic"}}


def rows(name):
    return list(csv.DictReader((DATA / f"{name}.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", rows("design-spectra"), ids=lambda row: row["inputs"])
def test_the_codes(row):
    given = dict(each.split() for each in row["inputs"].split("; "))
    keys = {key.lower(): value if key == "ground" else float(value) for key, value in given.items()}
    periods, expected = np.transpose([(float(key[3:]), float(row[key])) for key in row if key[:3] == "sa_"])
    assert design_spectrum(Spectrum(code=row["code"], **keys), periods) == pytest.approx(expected, rel=1e-4)


def test_the_chinese_tables():
    tables = {
        (row["quantity"], row["row"]): zip(row["columns"].split(), row["values"].split(), strict=True)
        for row in rows("gb50011-tables")
    }
    for level in ("frequent", "design", "rare"):
        for column, alpha in tables["alpha_max", level]:
            spectrum = Spectrum(code="gb-50011", ag=float(column[:-1]), level=level, tg=0.4)
            assert design_spectrum(spectrum, np.array([0.4])) == pytest.approx(float(alpha))
    for group in (1, 2, 3):
        for ground, tg in tables["tg_s", f"group {group}"]:
            for level, more in (("design", 0), ("rare", 0.05)):
                spectrum = Spectrum(code="gb-50011", alpha_max=1, level=level, group=group, ground=ground)
                assert design_spectrum(spectrum, np.array([2 * (float(tg) + more)])) == pytest.approx(
                    0.5**0.9
                )


def test_the_corners_of_a_code_as_points_give_the_code():
    points = Spectrum(points=[[0, 0.3], [0.15, 0.75], [0.5, 0.75], [2, 0.1875]])
    periods = np.r_[0, np.geomspace(0.01, 10, 50)]
    assert design_spectrum(points, periods) == pytest.approx(design_spectrum(Spectrum(**EUROCODE), periods))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"spectrum.ground": "S1"},
            "ground = 'S1' is no ground class of eurocode-8; choose from A, B, C, D, E",
        ),
        ({"spectrum.ag": None}, "spectrum.ag is missing"),
        ({"spectrum.ag": 245}, "give it in g"),
        ({"spectrum.sds": 1}, "sds is no key of eurocode-8"),
        ({"spectrum.code": None}, "give a code"),
        ({"spectrum": {"points": [[1, 0.2], [0.5, 0.4]]}}, "periods must rise"),
        ({"spectrum": {"code": "asce-7", "sds": 1, "sd1": 0.6, "tl": 8, "damping": 0.1}}, "remove damping"),
        ({"spectrum": {"code": "gb-50011", "ag": 0.25, "level": "rare", "tg": 0.4}}, "not in the table"),
        (
            {"spectrum": {"code": "gb-50011", "alpha_max": 0.9, "group": 1, "ground": "II"}},
            "level is missing",
        ),
        ({"spectrum": {"code": "gb-50011", "alpha_max": 0.9, "tg": 0.4, "ground": "II"}}, "takes the place"),
        ({"spectrum": None}, r"needs a case with a \[spectrum\]"),
        ({"motion.vertical": "synthetic"}, "name a record"),
        ({"motion.horizontal": {"file": "synthetic", "dt": 0.02}}, "not read from a file"),
        ({"motion.match_periods": [0.1, 1], "motion.pga": 0.2}, "in place of pga"),
        ({"study": {"records": ["synthetic", "synthetic"]}}, "twice"),
        ({"study": {"levels": 3}}, "belongs to sampling"),
        ({"hazard.curve": [[0.1, 1e-3], [0.2, 2e-3]]}, "rises from 0.001 at 0.1 g .* write its reciprocal"),
        ({"hazard.curve": [[0.1, 1e-3], [0.1, 2e-3]]}, "twice"),
        ({"hazard.curve": [[2e-2, 0.05], [1e-3, 0.2], [2e-5, 0.8]]}, "rates first"),
        ({"hazard.curve": [[50, 1e-2], [400, 1e-4]]}, "peaks in g"),
    ],
)
def test_bad_input_is_refused_with_the_remedy(slope, changes, message):
    with pytest.raises(InputError, match=message):
        shaking_of(slope(SYNTHETIC).updated(changes))


def test_the_first_density():
    frequency, _, factor, density = np.loadtxt(DATA / "generator.csv", delimiter=",", skiprows=1).T
    grid = 1 + 0.1 * np.arange(1, 1000)
    assert peak_factor(frequency, 10, 0.05) == pytest.approx(factor, rel=1e-4)
    assert np.interp(frequency, grid, first_density(Spectrum(**EUROCODE), grid, 10)) == pytest.approx(
        density, rel=1e-3
    )


@pytest.fixture(scope="module")
def hundred(slope):
    return np.array([shaking_of(slope(SYNTHETIC | {"motion.seed": seed})).horizontal for seed in range(100)])


def test_the_mean_spectrum_of_a_hundred_motions_is_the_target(hundred):
    periods = np.geomspace(0.1, 3, 37)
    spectra = response_spectrum(hundred, 0.01, periods)
    assert spectra.mean(axis=0) == pytest.approx(design_spectrum(Spectrum(**EUROCODE), periods), rel=0.1)
    frequency = 2 * np.pi / periods[20]
    oscillator = signal.lti([frequency**2], [1, 0.1 * frequency, frequency**2])
    assert spectra[7, 20] == pytest.approx(
        abs(oscillator.output(hundred[7], 0.01 * np.arange(2401))[1]).max()
    )


def test_so_it_is_where_the_first_density_is_far_out():
    target, periods = (
        Spectrum(**EUROCODE | {"type": 2, "ground": "A", "damping": 0.02}),
        np.geomspace(0.1, 3, 12),
    )
    source = Generator(target, 3)
    motions = source.motions(np.random.default_rng(0).standard_normal((200, source.size)))
    mean = response_spectrum(motions, source.dt, periods, 0.02).mean(axis=0)
    assert mean == pytest.approx(design_spectrum(target, periods), rel=0.1)


def test_motions_do_not_drift(hundred):
    speed = integrate.cumulative_trapezoid(9.81 * hundred, dx=0.01, initial=0)
    moved = integrate.cumulative_trapezoid(speed, dx=0.01)
    assert abs(np.r_[speed[:, -1], moved[:, -1], hundred[:, 0], hundred[:, -1]]).max() < 1e-8
    # Eurocode 8 gives the ground's displacement as 0.025 ag S TC TD.
    assert abs(moved).max(axis=1).mean() == pytest.approx(0.025 * 9.81 * 0.3 * 0.5 * 2, rel=0.35)


def test_a_motion_is_linear_in_its_normals_and_is_processed_as_a_record_is(slope):
    source = Earthquake.of(slope(SYNTHETIC))
    first, second = np.random.default_rng(0).standard_normal((2, source.size))
    mixed, first, second = (source.shaking(each).horizontal for each in (first - 2 * second, first, second))
    assert mixed == pytest.approx(first - 2 * second, abs=1e-9)
    keys = {"pga": 0.4, "polarity": "reversed", "vertical": "el-centro-up", "vertical_ratio": 0.5}
    plain, scaled = (
        shaking_of(slope(SYNTHETIC | {f"motion.{k}": v for k, v in each.items()})) for each in ({}, keys)
    )
    assert scaled.horizontal == pytest.approx(-0.4 * plain.horizontal / abs(plain.horizontal).max())
    assert abs(scaled.vertical).max() == pytest.approx(0.2)
    assert plain.warnings == ()


def test_a_spectrum_that_no_motion_has_is_pointed_out(slope):
    notch = {"points": [[0.2, 0.8], [0.3, 0.8], [0.32, 0.1], [0.34, 0.8], [1, 0.8]]}
    said = " ".join(shaking_of(slope(SYNTHETIC | {"spectrum": notch, "motion.strong_phase": 2})).warnings)
    assert all(words in said for words in ("times [spectrum] at 0.3", "begin at 0.2 s", "end at 1 s"))


def test_a_record_scaled_to_its_own_spectrum_doubled_is_doubled(slope):
    (own,) = motion_measures("el-centro-180").components
    target = {"points": np.column_stack([own.periods, 2 * own.spectrum]).tolist()}
    whole = slope({"motion.pga": None, "motion.duration": None})
    scaled = shaking_of(whole.updated({"spectrum": target, "motion.match_periods": [0.2, 1.5]}))
    assert scaled.horizontal == pytest.approx(2 * own.record.acceleration, rel=0.02)
    assert scaled.vertical == pytest.approx(2 * shaking_of(whole).vertical, rel=0.02)
    far = {"spectrum": EUROCODE | {"ag": 2}, "motion.match_periods": [0.3, 0.3], "motion.seed": 1}
    said = " ".join(shaking_of(whole.updated(far)).warnings)
    assert "very different earthquake" in said
    assert "motion.seed has no effect" in said


def test_a_file_named_synthetic_is_still_a_record(root, tmp_path):
    (tmp_path / "synthetic").write_text(
        "time (s), acceleration (g)\n" + "".join(f"{n / 50},{n % 3 / 10}\n" for n in range(99))
    )
    (tmp_path / "case.toml").write_text(
        (root / "examples" / "colluvium.toml").read_text().replace("el-centro-180", "synthetic")
    )
    assert (
        "The horizontal record is synthetic, multiplied"
        in shaking_of(load_case(tmp_path / "case.toml")).description[0]
    )


def test_the_command_shows_a_cases_motion_over_the_target(cli, root, tmp_path):
    case = root / "examples" / "road-cut-rare.toml"
    summary = cli("motion", case, "--set", "motion.seed=3", "--out", "out", "--json").json
    (component,) = summary["components"]
    assert component["pga"] == abs(shaking_of(load_case(case, {"motion.seed": 3})).horizontal).max()
    assert max(summary["target"]["acceleration"]) == pytest.approx(0.75)
    assert (tmp_path / "out" / "figures" / "target-spectrum.svg").exists()
    assert load_result(tmp_path / "out").case.spectrum.ground == "B"
    assert "go in motion.horizontal" in cli("motion", case, "--units", "g").err
    assert "is for a case" in cli("motion", "el-centro-180", "--set", "motion.pga=1").err
