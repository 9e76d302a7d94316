import numpy as np
import pytest

from fem_slope.motion.readers import read_records
from fem_slope.motion.units import UNITS, acceleration_unit
from fem_slope.support.errors import InputError

TIME = np.arange(60) * 0.01
WAVE = np.round(0.2 * np.sin(9 * TIME + 0.3), 5)
OTHER = np.round(0.1 * np.cos(13 * TIME), 5)


def rows(*columns, between=" "):
    return "".join(between.join(f"{value:.5f}" for value in row) + "\n" for row in zip(*columns, strict=True))


@pytest.fixture
def read(tmp_path):
    def read_text(text, **options):
        (tmp_path / "table.txt").write_text(text, encoding="utf-8")
        return read_records(tmp_path / "table.txt", **options)

    return read_text


SAME = {
    "two columns": (rows(TIME, WAVE), {"units": "g"}),
    "one column": (rows(WAVE), {"units": "g", "dt": 0.01}),
    "one line": (rows(*WAVE[:, None]), {"units": "g", "dt": 0.01}),
    "wrapped in 2": (rows(*WAVE.reshape(-1, 2).T), {"units": "g", "dt": 0.01}),
    "wrapped in 6": (rows(*WAVE.reshape(-1, 6).T), {"units": "g", "dt": 0.01}),
    "pairs": (rows(TIME[::2], WAVE[::2], TIME[1::2], WAVE[1::2]), {"units": "g"}),
    "numbered": (rows(np.arange(60) + 1, WAVE), {"units": "g", "dt": 0.01}),
    "numbered and timed": (rows(np.arange(60), TIME, WAVE), {"units": "g"}),
    "late start": (rows(TIME + 0.01, WAVE), {"units": "g"}),
    "count and step first": ("60 0.01\n" + rows(TIME, WAVE), {"units": "g"}),
    "count and step over one column": ("60 0.01\n" + rows(WAVE), {"units": "g"}),
    "step, then count": ("0.01\n60\n" + rows(WAVE), {"units": "g"}),
    "count alone": ("60\n" + rows(WAVE), {"units": "g", "dt": 0.01}),
    "an index, as pandas writes": (
        ",time,acc\n" + rows(np.arange(60), TIME, WAVE, between=","),
        {"units": "g"},
    ),
    "a title with a number": ("1940, El Centro\n" + rows(TIME, WAVE, between=","), {"units": "g"}),
    "a note on the site": ("Rock, shear wave velocity 760 m/s\n" + rows(TIME, WAVE), {"units": "g"}),
    "milliseconds": ("t [ms]\tacc [g]\n" + rows(1000 * TIME, WAVE, between="\t"), {}),
    "suffixes": ("time_s,acc_g\n" + rows(TIME, WAVE, between=","), {}),
    "a line of units": ("Time,Acc\ns,m/s²\n" + rows(TIME, WAVE * 9.80665, between=","), {}),
    "spaced headings": ("Time (s)  Acceleration (g)\n" + rows(TIME, WAVE), {}),
    "chinese": ("时间（s）,加速度（gal）\n" + rows(TIME, WAVE * 980.665, between=","), {}),
    "with velocity": ("t,vel (cm/s),acc (g),disp (cm)\n" + rows(TIME, OTHER, WAVE, OTHER, between=","), {}),
    "stated rate": ("Sampling rate: 100 Hz\nUnits: g\n" + rows(WAVE), {}),
    "stated step": ("% dt = 10 ms, acceleration in g\n" + rows(WAVE), {}),
    "a peak in other units": ("PGA (g): 0.2\nunits: cm/s/s\n" + rows(TIME, WAVE * 980.665), {}),
    "decimal commas alone": (rows(WAVE).replace(".", ","), {"units": "g", "dt": 0.01}),
    "decimal commas and spaces": (rows(TIME, WAVE).replace(".", ","), {"units": "g"}),
    "time last": ("acc (g),time (s)\n" + rows(WAVE, TIME, between=","), {}),
    "remarks": ("t,acc (g),note\n" + rows(TIME, WAVE, between=",").replace("\n", ",ok\n"), {}),
    "notes as cells": ("units,g\ndt,0.01\n" + rows(TIME + 0.01, WAVE, between=","), {}),
    "prose over 5 columns": (
        "Time series of the quake\n" + rows(*WAVE.reshape(-1, 5).T),
        {"units": "g", "dt": 0.01},
    ),
    "closing note": (rows(TIME, WAVE) + "End of record\n", {"units": "g"}),
    "under a PEER header": (
        "PEER NGA\nx, 090\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS= 60, DT= .01 SEC\n"
        + rows(TIME, WAVE),
        {},
    ),
}


@pytest.mark.parametrize("form", SAME)
def test_one_record_in_many_forms(read, form):
    text, options = SAME[form]
    (record,) = read(text, **options).components
    assert record.dt == pytest.approx(0.01)
    assert record.acceleration == pytest.approx(WAVE, abs=1e-6)


def test_unnamed_columns_are_components_when_they_run_down_the_page(read):
    first, second = read(rows(WAVE, OTHER), units="g", dt=0.01).components
    assert (list(first.acceleration), list(second.acceleration)) == (list(WAVE), list(OTHER))


def test_components_of_unequal_length(read):
    text = "t,NS (g),UP (g)\n" + rows(TIME[:50], WAVE[:50], OTHER[:50], between=",")
    text += rows(TIME[50:], WAVE[50:], between=",").replace("\n", ",\n")
    assert [len(record.acceleration) for record in read(text).components] == [60, 50]


def test_an_unclear_layout_is_asked_for(read):
    noise = np.random.default_rng(0).normal(0, 0.1, (2, 200))
    with pytest.raises(InputError, match="layout"):
        read(rows(*noise), units="g", dt=0.01)
    assert len(read(rows(*noise), units="g", dt=0.01, layout="columns").components) == 2
    (record,) = read(rows(*noise), units="g", dt=0.01, layout="wrapped").components
    assert record.acceleration == pytest.approx(noise.T.ravel(), abs=1e-5)


def test_rounded_times_give_the_true_step(read):
    text = "".join(f"{n / 256:.3f} {np.sin(n / 9):.4f}\n" for n in range(1025))
    assert read(text, units="m/s2").components[0].dt == 1 / 256


def test_uneven_times_need_a_step(read):
    text = rows(np.delete(TIME, 30), np.delete(WAVE, 30))
    with pytest.raises(InputError, match="line 31: the time step is not constant"):
        read(text, units="g")
    file = read(text, units="g", dt=0.01)
    assert file.components[0].acceleration == pytest.approx(WAVE, abs=1e-3)
    assert "interpolated" in file.warnings[0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (rows(TIME, WAVE), {}, "does not state its units;"),
        (rows(WAVE), {"units": "g"}, "does not state its time step"),
        ("PGA = 0.2 g\n" + rows(TIME, WAVE), {}, "units"),
        ("Peak (g) 0.2\n" + rows(TIME, WAVE), {}, "units"),
        ("t,acc (0.001 g)\n" + rows(TIME, WAVE, between=","), {}, "units"),
        ("units: g x 100\n" + rows(TIME, WAVE), {}, "units"),
        ("dt = 0.02\n" + rows(TIME, WAVE), {"units": "g"}, "times advance by 0.01"),
        ("\n \n", {}, "empty"),
        ("time,acc (g)\n", {}, "no rows of numbers"),
        ("0 0.1\n0.01 nan\n0.02 0.1\n", {"units": "g"}, "line 2: 'nan'"),
        ("0 inf\n0.01 0.1\n0.02 0.1\n", {"units": "g"}, "line 1: 'inf'"),
        ("0.1\n0.2\n0.3\nNaN\n", {"units": "g", "dt": 0.01}, "line 4: 'NaN'"),
        ("t,a\nn/a,0.1\n0.01,0.2\n0.02,0.1\n0.03,0\n", {"units": "g"}, "line 2: 'n/a'"),
        ("0.1\n#N/A\n0.3\n", {"units": "g", "dt": 0.01}, "line 2: '#N/A'"),
        ("0,0.1\n0.01,1e999\n0.02,0\n", {"units": "g"}, "finite"),
        ("t,a\n0,0.1\n0.01,\n0.02,0.1\n", {"units": "g"}, "line 3: a value is missing"),
        ("t,a\n0,0.1\n0.02,0.2\n0.01,0.1\n", {"units": "g"}, "line 4: the time"),
        (rows(TIME, WAVE) + "0.6", {"units": "g"}, "truncated"),
        ("0,1.1E-4\n0.01,2.5E-4\n0.02,6.96", {"units": "g"}, "truncated"),
        ("61 0.01\n" + rows(TIME, WAVE), {"units": "g"}, "truncated"),
        ("12,5\n13,7\n11,2\n", {"units": "gal", "dt": 0.01}, "decimal comma"),
    ],
)
def test_nothing_is_guessed(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_a_likely_slip_of_units_is_warned_of(read):
    assert "check that the values are in g" in read(rows(TIME, 981 * WAVE), units="g").warnings[0]


@pytest.mark.parametrize(
    ("spelling", "metres"),
    [("CM/SEC/SEC", 0.01), ("Gal", 0.01), ("m s-2", 1), ("m/s^2", 1), ("mm/s²", 0.001), ("ft/sec2", 0.3048)],
)
def test_spellings_of_units(spelling, metres):
    assert UNITS[acceleration_unit(spelling)] * 9.80665 == pytest.approx(metres)
