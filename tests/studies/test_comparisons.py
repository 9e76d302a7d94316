import pytest

from fem_slope.analyses.failure_probability import failure_probability
from fem_slope.analyses.time_history.job import time_history


@pytest.fixture(scope="module")
def run(bank):
    return time_history(bank).summary()


def test_load_cases(cli, bank_file, run):
    summary = cli("study", bank_file, "--compare", "load-cases", "--workers", 1, "--json").json
    for model, values in summary["reliability"].items():
        assert list(values) == ["none", "vertical", "horizontal", "both"]
        assert values["none"] == pytest.approx(run["static"]["ps"], abs=0.005)
        assert values["both"] == run["responses"][model]["p_so"]
        assert values["none"] > values["vertical"] > values["horizontal"]
        assert summary["percent_lost"][model]["both"] == pytest.approx(
            100 - 100 * values["both"] / values["none"]
        )


def test_measures(cli, bank, bank_file, run):
    finished = cli("study", bank_file, "--compare", "measures", "--workers", 1, "--json")
    values, response = finished.json["reliability"]["elastic"], run["responses"]["elastic"]
    assert [values[name] for name in ("overall", "mean", "least")] == [
        response[index] for index in ("p_so", "ps_mean", "ps_min")
    ]
    assert "half the horizontal peak: 0.2" in finished.err
    pseudo_static = failure_probability(bank.updated({"pseudo_static.kh": 0.2}))
    assert values["pseudo-static"] == pytest.approx(1 - pseudo_static.pf)


def test_load_cases_need_both_records(cli, bank_file):
    finished = cli(
        "study", bank_file, "--compare", "load-cases", "--set", 'motion={horizontal="el-centro-180"}'
    )
    assert finished.status == 2
    assert "motion.vertical" in finished.err
