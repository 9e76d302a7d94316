import csv
import re
from pathlib import Path

import numpy as np
import pytest

from fem_slope.motion.readers import read_records
from fem_slope.support.errors import InputError

RECORDS = Path(__file__).parents[2] / "data" / "records"
FILES = {
    "peer-first.AT2": ("PEER AT2", ["090"]),
    "peer-west1.AT2": ("PEER AT2", ["090"]),
    "peer-west2.AT2": ("PEER AT2", ["090"]),
    "csmip.V1": ("CSMIP", ["90 Deg"]),
    "csmip.V2": ("CSMIP", ["90 DEG", "0 DEG", "UP"]),
    "csmip-recent.V2": ("CSMIP", ["90 Deg"]),
    "cosmos.V1C": ("COSMOS", ["90 deg"]),
    "cosmos.V2C": ("COSMOS", ["90 deg"]),
    "usgs.smc": ("USGS SMC", ["90"]),
    "knet.EW": ("K-NET", ["EW"]),
    "esm.ASC": ("ESM", ["HNE"]),
    "geonet.V2A": ("GeoNet", ["N90E", "N00E", "Up"]),
    "csmnc.dat": ("CSMNC", ["EW"]),
    "slammer.csv": ("plain table", ["090"]),
    "components.csv": ("plain table", ["EW", "NS", "UD"]),
    "wrapped.txt": ("plain table", ["acceleration"]),
}
COUNTED = [name for name in FILES if not name.endswith(".csv")]


def wave(component):
    time = np.arange(48) * 0.02
    return (0.3, 0.2, 0.1)[component] * np.sin(2 * np.pi * (2 + component) * time) * np.exp(-time)


@pytest.fixture
def edited(tmp_path):
    """Read a sample after a change to its text, under a name that tells nothing of its format."""

    def read(name, change=lambda text: text, **options):
        (tmp_path / "record").write_text(change((RECORDS / name).read_text()))
        return read_records(tmp_path / "record", **options)

    return read


@pytest.mark.parametrize("name", FILES)
def test_each_format_is_known_by_its_content(edited, name):
    file = edited(name)
    assert (file.format, [record.name for record in file.components]) == FILES[name]
    assert file.warnings == ()
    for index, record in enumerate(file.components):
        offset = wave(index).mean() if file.format == "K-NET" else 0
        assert record.dt == pytest.approx(0.02)
        assert record.acceleration == pytest.approx(wave(index) - offset, abs=1e-5)


@pytest.mark.parametrize("name", COUNTED)
def test_a_cut_anywhere_never_gives_a_shorter_or_altered_component(edited, name):
    whole, size = edited(name).components, len((RECORDS / name).read_text())
    for length in range(1, size, max(1, size // 150)):
        try:
            file = edited(name, lambda text, length=length: text[:length])
        except InputError:
            continue
        for found, expected in zip(file.components, whole, strict=False):
            assert np.array_equal(found.acceleration, expected.acceleration), length


@pytest.mark.parametrize("name", COUNTED)
def test_truncation_is_named(edited, name):
    with pytest.raises(InputError, match="truncated"):
        edited(name, lambda text: "".join(text.splitlines(keepends=True)[:-3]))


def test_a_cut_inside_the_last_value_is_not_read_as_a_spike(edited):
    with pytest.raises(InputError, match="cut short"):
        edited("peer-west2.AT2", lambda text: text[:-5])
    assert len(edited("peer-west2.AT2", str.rstrip).components[0].acceleration) == 48


def test_surplus_values_are_kept_with_a_warning(edited):
    file = edited("peer-west2.AT2", lambda text: text + "  0.01  0.02\n")
    assert list(file.components[0].acceleration[-2:]) == [0.01, 0.02]
    assert "states 48 values but 50 follow" in file.warnings[0]


@pytest.mark.parametrize("name", ["peer-first.AT2", "csmip.V2", "cosmos.V2C", "esm.ASC", "csmnc.dat"])
def test_a_stated_peak_is_checked(edited, name):
    def raise_peak(text):
        return re.sub(r"0\.26(?=\d+ G)", "0.36", text) if "AT2" in name else text.replace(" 260.", " 360.", 1)

    assert "the header states a peak" in edited(name, raise_peak).warnings[0]


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("peer-west2.AT2", "ACCELERATION TIME SERIES IN UNITS OF G", "VELOCITY TIME SERIES IN UNITS OF CM/S"),
        ("peer-west1.AT2", "ACCELERATION TIME HISTORY", "DISPLACEMENT TIME HISTORY"),
        ("usgs.smc", "2 CORRECTED ACCELEROGRAM", "3 VELOCITY"),
        ("esm.ASC", "DATA_TYPE: ACCELERATION", "DATA_TYPE: DISPLACEMENT"),
        ("esm.ASC", "DATA_TYPE: ACCELERATION", "DATA_TYPE: ACCELERATION RESPONSE SPECTRUM"),
        ("cosmos.V1C", "acceleration", "velocity"),
        ("csmip-recent.V2", "of accel data", "of veloc data"),
        ("csmnc.dat", "UNCORRECTED ACCELERATION", "VELOCITY"),
        ("slammer.csv", "Acceleration (g's)", "Velocity (cm/s)"),
        ("slammer.csv", "Acceleration (g's)", "u (cm)"),
        ("slammer.csv", "Time (s),Acceleration (g's)", "Period (s),Sa (g)"),
        ("wrapped.txt", "The units are (g)", "units: cm/s"),
    ],
)
def test_other_quantities_are_refused_even_with_units(edited, name, old, new):
    with pytest.raises(InputError, match="not an acceleration history"):
        edited(name, lambda text: text.replace(old, new), units="g")


def test_raw_counts_are_refused(edited):
    with pytest.raises(InputError, match="'counts'"):
        edited("cosmos.V1C", lambda text: text.replace("g.     (02)", "counts (50)"))


def test_kik_net_channels_are_named(edited):
    record = edited("knet.EW", lambda text: text.replace("E-W", "6")).components[0]
    assert (record.name, record.is_vertical) == ("UD2", True)


@pytest.mark.parametrize("options", [{"units": "gal"}, {"dt": 0.01}, {"units": "cm/s"}, {"dt": float("nan")}])
def test_options_that_contradict_the_file_are_refused(edited, options):
    with pytest.raises(InputError, match=next(iter(options))):
        edited("peer-west2.AT2", **options)


def test_choosing_a_component(edited):
    file = edited("csmip.V2")
    assert [file.select(key).name for key in ("090", 0, "up", 2)] == ["90 DEG", "0 DEG", "UP", "0 DEG"]
    assert file.select(direction="vertical").name == "UP"
    for key in (None, "270"):
        with pytest.raises(InputError, match="1 '90 DEG', 2 '0 DEG', 3 'UP'"):
            file.select(key)


@pytest.mark.parametrize(
    ("name", "count", "peak"), [("180", 5372, 0.2808), ("270", 5346, 0.2107), ("up", 5378, 0.1781)]
)
def test_el_centro(name, count, peak):
    (record,) = read_records(f"el-centro-{name}").components
    assert (len(record.acceleration), record.dt, round(record.pga, 4)) == (count, 0.01, peak)


def test_a_misspelt_built_in_record_lists_the_right_ones():
    with pytest.raises(InputError, match="el-centro-180, el-centro-270, el-centro-up"):
        read_records("elcentro-180")


def test_real_files(motions):
    for row in csv.DictReader((motions / "index.csv").read_text().splitlines()):
        stated = {"units": row["units"], "dt": float(row["dt"])}
        file = read_records(motions / row["file"], **stated if "headerless" in row["format"] else {})
        record = file.select(row["component"] if len(file.components) > 1 else None)
        assert (len(record.acceleration), record.dt) == (int(row["samples"]), stated["dt"]), row
        assert record.pga == pytest.approx(float(row["pga_g"]), rel=0.01), row


def test_real_files_truncated(motions, tmp_path):
    for row in csv.DictReader((motions / "index.csv").read_text().splitlines()):
        if not re.search("headerless|SLAMMER", row["format"]):  # these state no count
            content = (motions / row["file"]).read_bytes()
            for share in (0.3, 0.5, 0.9):
                (tmp_path / "cut").write_bytes(content[: int(share * len(content))])
                with pytest.raises(InputError, match="truncated"):
                    read_records(tmp_path / "cut")
