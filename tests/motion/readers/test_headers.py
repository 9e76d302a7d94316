"""Counts, line numbers and dates are never samples, and a header is understood in its usual spellings."""

import sys
from pathlib import Path

import numpy as np
import pytest

from fem_slope import InputError, read_records, sliding_block

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
GIVEN = {"units": "g", "dt": 0.01}


def wave(seed, count=203):
    rng, time = np.random.default_rng(seed), 0.01 * np.arange(count)
    return (
        rng.uniform(0.02, 0.1, 4) @ np.sin(rng.uniform(5, 40, (4, 1)) * time + rng.uniform(0, 6, (4, 1)))
    ).round(6)


WAVE = wave(0)


def each(pattern, values=WAVE):
    return "".join(
        pattern.format(n=n + 1, t=n / 100, a=a, gal=980.665 * a) + "\n" for n, a in enumerate(values)
    )


def cards(pattern, values, width=8):
    rows = ["".join(f"{a:10.6f}" for a in values[at : at + width]) for at in range(0, len(values), width)]
    return "".join(pattern.format(n=n + 1, first=n * width + 1, row=row) + "\n" for n, row in enumerate(rows))


def film(values, times):
    pairs = [f"{t:7.3f}{10 * a:7.3f}" for t, a in zip(times, values, strict=True)]
    return (
        f"UNCORRECTED ACCELEROGRAM DATA\nCHAN  1: 90 DEG\nNO. OF POINTS = {len(pairs)}\n"
        "UNITS OF UNCOR ACCEL ARE SEC AND G/10.\n" + "    1    2    3\n" * 7
        + "".join("".join(pairs[at : at + 5]) + "\n" for at in range(0, len(pairs), 5)) + "/&\n"
    )  # fmt: skip


LAYOUTS = {
    "count of samples": lambda a: (f"{len(a)}\n" + each("{a:.6f}", a), GIVEN),
    "count of intervals": lambda a: (f"{len(a) - 1}\n" + each("{a:.6f}", a), GIVEN),
    "count, then step": lambda a: (f"{len(a)}\n0.01\n" + each("{a:.6f}", a), {"units": "g"}),
    "intervals and step": lambda a: (f"{len(a) - 1} 0.01\n" + each("{a:.6f}", a), {"units": "g"}),
    "count among others": lambda a: (f"1 {len(a)} 0.01\n" + each("{t:.2f} {a:.6f}", a), {"units": "g"}),
    "count above headings": lambda a: (f"{len(a)}\ntime acc(g)\n" + each("{t:.2f} {a:.6f}", a), {}),
    "count over cards": lambda a: (f"{len(a)}\n" + cards("{row}", a), GIVEN),
    "count at the end": lambda a: (each("{a:.6f}", a) + f"{len(a)}\n", GIVEN),
    "end mark": lambda a: (each("{t:.2f} {a:.6f}", a) + "-9999\n", {"units": "g"}),
    "a date first": lambda a: ("2001 3 3 12 30\n" + cards("{row}", a, 5), GIVEN),
    "a date in the title": lambda a: ("Quake of March 3, 2001\nt(s) a(g)\n" + each("{t:.3f} {a:.6f}", a), {}),
    "card numbers": lambda a: (cards("{row:80}{n:7}", a), GIVEN),
    "card numbers, told": lambda a: (cards("{row:80}{n:7}", a), GIVEN | {"layout": "wrapped"}),
    "line numbers": lambda a: (cards("{n:5}{row}", a), GIVEN | {"layout": "wrapped"}),
    "sample numbers": lambda a: (cards("{first:5}{row}", a, 5), GIVEN),
    "numbers last": lambda a: (each("{t:.2f} {a:.6f} {n}", a), {"units": "g"}),
    "a column of dates": lambda a: (each("20010303 {t:.2f} {a:.6f}", a), {"units": "g"}),
    "a calendar": lambda a: (each("2001 3 3 12 30 {t:.2f} {a:.6f}", a), {"units": "g"}),
    "time stamps": lambda a: ("date,t,acc (g)\n" + each("2001-03-03,{t:.2f},{a:.6f}", a), {}),
    "listed columns": lambda a: ("Columns: time (s), NS (gal)\n" + each("{t:.2f} {gal:.4f}", a), {}),
    "film": lambda a: (film(a, np.arange(len(a)) / 100), {}),
    "PEER": lambda a: (
        f"PEER NGA\nx, 090\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS= {len(a)}, DT= .01 SEC\n"
        + cards("{row}", a, 5),
        {},
    ),
}


@pytest.fixture
def read(tmp_path):
    def read_text(text, **options):
        (tmp_path / "record").write_text(text, encoding="utf-8")
        return read_records(tmp_path / "record", **options)

    return read_text


@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_record_saved_in_each_layout(read, layout):
    for seed in range(8):
        values = wave(seed, 200 + seed)
        text, options = LAYOUTS[layout](values)
        (record,) = read(text, **options).components
        assert record.dt == pytest.approx(0.01)
        assert record.acceleration == pytest.approx(values, abs=5.1e-5 if layout == "film" else 1e-6)


def test_a_first_sample_is_not_taken_for_the_step():
    source = {"file": INPUTS / "count-line-intervals.txt", "units": "g"}
    with pytest.raises(InputError, match="does not state its time step"):
        read_records(**source)
    block = sliding_block(ky=0.1, shaking={"horizontal": source | {"dt": 0.01}})
    assert block.summary()["displacement"] == pytest.approx(0.0206, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "options", "names", "count", "peak"),
    [
        ("shake-card-numbers.txt", {"units": "gal", "dt": 0.01}, ["acceleration"], 400, 0.2808),
        ("cosmos-up.v1c", {}, ["Up"], 400, 0.2808),
        ("v1-time-pairs.v1", {}, ["NS"], 400, 0.2808),
        ("record-date-in-title.txt", {}, ["Acc"], 120, 0.2),
        ("record-three-unnamed.txt", {}, ["U", "N", "E"], 120, 50 / 980.665),
    ],
)
def test_awkward_files(name, options, names, count, peak):
    file = read_records(INPUTS / name, **options)
    first = file.components[0]
    assert ([record.name for record in file.components], file.warnings) == (names, ())
    assert (len(first.acceleration), first.dt, first.pga) == pytest.approx((count, 0.01, peak), rel=1e-3)
    assert first.is_vertical == names[0].startswith("U")


@pytest.mark.parametrize(
    "header", ["300", "300 0.01", "Number of points 300", "NumberOfData: 300", "nsamples=300"]
)
def test_a_stated_count_is_checked(read, header):
    with pytest.raises(InputError, match="states 300 values and only 203"):
        read(f"{header}\n" + each("{a:.6f}"), **GIVEN)
    assert (
        "states 150 values but 203"
        in read(f"{header}\n".replace("300", "150") + each("{a:.6f}"), **GIVEN).warnings[0]
    )


@pytest.mark.parametrize(
    "body",
    [each("{gal:.4f}"), each("{t:.2f} {gal:.4f}"), cards("{row}", WAVE * 98.0665, 3)],
    ids=["one", "timed", "three"],
)
@pytest.mark.parametrize(
    "header",
    [
        "Acceleration in gal",
        "Acceleration in cm/s/s",
        "ACCELERATIONS IN UNITS OF CM/SEC**2",
        "#AmplitudeUnit:  gal",
        "Units - cm/s^2",
        "Unit of acceleration: cm s-2",
        "Acceleration: Gal",
        "Data are in cm per second squared",
        "单位：gal",
    ],
)
def test_units_in_their_usual_spellings(read, header, body):
    (record,) = read(f"{header}\n{body}", dt=0.01).components
    assert record.acceleration == pytest.approx(WAVE if body.count("\n") > 200 else WAVE / 10, abs=1e-6)


@pytest.mark.parametrize(
    "header", ["#SampleRate(Hz): 100", "Sampled at 100 Hz", "Sampling period = 0.01", "SampleInterval: 0.01"]
)
def test_steps_in_their_usual_spellings(read, header):
    assert read(f"{header}\n" + each("{a:.6f}"), units="g").components[0].dt == 0.01


@pytest.mark.parametrize(
    "header", ["Component: UP", "Channel = HNZ", "Direction: U-D", "El Centro, vertical component", "Comp: V"]
)
def test_a_vertical_does_not_pass_as_horizontal(read, tmp_path, header):
    assert read(f"{header}\n" + each("{t:.2f} {a:.6f}"), units="g").components[0].is_vertical
    block = sliding_block(ky=0.1, shaking={"horizontal": {"file": tmp_path / "record", "units": "g"}})
    assert "looks vertical" in block.warnings[0]


def test_a_channel_with_no_name_is_known_by_its_azimuth(read):
    lines = (INPUTS / "cosmos-up.v1c").read_text().replace("?:Up", "?:  ").split("\n")
    lines[19] = lines[19][:24] + "     400" + lines[19][32:]
    assert read("\n".join(lines)).components[0].name == "Up"


@pytest.mark.parametrize(
    "header",
    [
        "Columns: time, UD, NS, EW",
        "Components: UD NS EW",
        "Column 1: time\nColumn 2: UD\nColumn 3: NS\nColumn 4: EW",
    ],
)
def test_components_listed_in_a_sentence(read, header):
    file = read(f"{header}\n" + each("{t:.2f} {a:.6f} 0.001 0.002"), units="g")
    assert [record.name for record in file.components] == ["UD", "NS", "EW"]
    assert file.select(direction="vertical").acceleration == pytest.approx(WAVE)


@pytest.mark.parametrize("direction", ["horizontal", "vertical"])
def test_no_choice_is_made_among_unnamed_components(read, direction):
    with pytest.raises(InputError, match="set `component`"):
        read(each("{t:.2f} {a:.6f} {a:.5f} {a:.4f}"), units="g").select(direction=direction)


@pytest.mark.parametrize(("scale", "units", "doubt"), [(1, "gal", "too weak"), (15, "g", "hardly ever")])
def test_a_peak_that_suggests_wrong_units(read, scale, units, doubt):
    assert doubt in read(each("{t:.2f} {a:.6f}", scale * WAVE), units=units).warnings[0]


def test_a_film_record_is_interpolated(read):
    times = np.cumsum(np.random.default_rng(0).uniform(0.01, 0.03, 200)).round(3)
    file = read(film(0.2 * np.sin(5 * times), times))
    (record,) = file.components
    assert record.acceleration == pytest.approx(0.2 * np.sin(5 * (times[0] + record.time)), abs=6e-3)
    assert "interpolated" in file.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        b"UNCORRECTED ACCELEROGRAM DATA\nCHAN 1: NS\nANOTHER LAYOUT\n" + each("{a:.6f}").encode(),
        (each("{a:.6f}") + "second channel follows\n" + each("{a:.6f}")).encode(),
        ("  -999  12  4000  77  31\n" * 6 + cards("{row}", WAVE, 5)).encode(),
        b"KMI" + WAVE.astype("<f4").tobytes() + bytes(9) + b"end",
        np.random.default_rng(0).bytes(4_000),
    ],
    ids=["a variant", "blocks", "a header of numbers", "floats", "noise"],
)
def test_an_unknown_format_is_called_unknown(tmp_path, content):
    (tmp_path / "record").write_bytes(content)
    with pytest.raises(InputError, match="unknown") as refusal:
        read_records(tmp_path / "record", **GIVEN)
    assert "damaged" not in str(refusal.value)


@pytest.fixture
def seismic(tmp_path):
    obspy = pytest.importorskip("obspy")

    def save(kind, values, channels=("HNE",), starts=(0,), **sac):
        headers = [
            {"channel": name, "delta": 0.01, "starttime": start, "sac": sac}
            for name in channels
            for start in starts
        ]
        obspy.Stream([obspy.Trace(values.copy(), header) for header in headers]).write(
            str(tmp_path / "record"), kind
        )
        return tmp_path / "record"

    return save


@pytest.mark.parametrize("kind", ["MSEED", "SAC", "SACXY"])
def test_seismologists_formats(seismic, cli, kind):
    path = seismic(kind, (9.80665 * WAVE[:200]).astype("f4"))
    (record,) = read_records(path, units="m/s2").components
    assert (record.name, record.dt) == ("HNE", 0.01)
    assert record.acceleration == pytest.approx(WAVE[:200], abs=1e-6)
    assert "does not state its units" in cli("block", path, "--ky", 0.1).err


def test_sac_states_its_quantity(seismic):
    nanometres = (9.80665e9 * WAVE).astype("f4")
    assert read_records(seismic("SAC", nanometres, idep=8)).components[0].acceleration == pytest.approx(
        WAVE, abs=1e-6
    )
    with pytest.raises(InputError, match="holds velocity"):
        read_records(seismic("SAC", WAVE.astype("f4"), idep=7), units="g")


@pytest.mark.parametrize(("kind", "type_"), [("MSEED", "i4"), ("MSEED", "f4"), ("SAC", "f4")])
def test_raw_counts_are_refused(seismic, kind, type_):
    with pytest.raises(InputError, match="raw counts"):
        read_records(seismic(kind, (1e5 * WAVE).round().astype(type_)), units="gal")


def test_miniseed_with_three_channels_a_gap_or_no_end(seismic, monkeypatch):
    path = seismic("MSEED", wave(0, 2_000), channels=("HNE", "HNN", "HNZ"))
    assert read_records(path, units="g").select(direction="vertical").name == "HNZ"
    path.write_bytes(path.read_bytes()[:-1_000])
    with pytest.raises(InputError, match="truncated"):
        read_records(path, units="g")
    with pytest.raises(InputError, match="has a gap"):
        read_records(seismic("MSEED", WAVE, starts=(0, 5)), units="g")
    monkeypatch.setitem(sys.modules, "obspy", None)
    with pytest.raises(InputError, match="pip install"):
        read_records(path, units="g")
