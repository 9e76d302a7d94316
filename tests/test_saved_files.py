"""Files as people save them give the results of clean ones; damaged files give a result or a message."""

import random
import re
from pathlib import Path

import numpy as np
import pytest

from fem_slope.analyses.laboratory import laboratory_statistics
from fem_slope.case.loading import load_case
from fem_slope.motion.readers import read_records
from fem_slope.motion.shaking import build_shaking
from fem_slope.support import text as text_files
from fem_slope.support.errors import InputError

RECORDS = sorted(path for path in (Path(__file__).parent / "data/records").iterdir() if path.suffix != ".md")
TESTS = "sample,cohesion,friction_angle\nA,12.1,24.5\nB,15.4,27.1\nC,14.2,26\nD,21.8,22.3\n"
CASE = """\
title = "NAME"

[materials."NAME"]
unit_weight = 19.5
cohesion = { mean = 12.0, cov = 0.3 }
friction_angle = { tests = [24.5, 27.1, 26.0] }

[[regions]]
material = "NAME"
polygon = [[0, 0], [40, 0], [40, 15], [25, 15], [10, 5], [0, 5]]

[water]
table = [[0, 4], [40, 9]]

[[loads]]
x = [26, 30]
pressure = [10, 20]

[motion]
horizontal = { file = "NAME 1.csv", component = "NS" }
vertical = "NAME 1.csv"
pga = 0.2
trim = [0.1, 0.9]
low_pass = 15
duration = 0.5

[monitors]
crest = [25, 15]
"""
CHINESE, WESTERN = "粉质黏土", "Böschung Süd, 30°"
# Each encoding, with text that it can hold.
ENCODINGS = {
    "utf-8": CHINESE,
    "utf-8-sig": CHINESE,
    "utf-16": CHINESE,
    "utf-16-le": CHINESE,
    "utf-16-be": WESTERN,
    "utf-32": CHINESE,
    "gbk": CHINESE,
    "cp1252": WESTERN,
}
ANY_TEXT = {
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "blank rows": lambda text: "\n" + text.replace("\n", "\n\n"),
    "trailing spaces": lambda text: text.replace("\n", "  \n"),
    "DOS end of file": lambda text: text + "\x1a",
}
ANY_HEADER = {
    "upper case": str.upper,
    "lower case": str.lower,
    "title rows": lambda text: "Cut at km 12, second campaign\nExported by the site office\n" + text,
}
SPREADSHEETS = {
    "semicolons": lambda text: text.replace(",", ";"),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": lambda text: text.replace(",", "\t").replace(".", ","),
    "quoted decimal commas": lambda text: re.sub(
        r"[^,\n]+", lambda cell: f'"{cell[0]}"'.replace(".", ","), text
    ),
    "a declared separator": lambda text: "sep=;\n" + text.replace(",", ";"),
    "empty rows and columns": lambda text: ",,,\n" + re.sub(r"(?m)^(.+)$", r",\1,", text) + ",,,\n",
    "spaces after commas": lambda text: text.replace(",", ", "),
    "typographic minus": lambda text: text.replace(",-", ",\u2212"),
}


@pytest.fixture
def save(tmp_path):
    (tmp_path / "工程 资料").mkdir()

    def write(text, encoding="utf-8", name="文件 1.txt"):
        path = tmp_path / "工程 资料" / name
        path.write_bytes(text.encode(encoding) if isinstance(text, str) else text)
        return path

    return write


def history(path):
    file = read_records(path)
    return (
        file.format,
        file.warnings,
        [(record.dt, record.acceleration.tolist()) for record in file.components],
    )


def statistics(path):
    return laboratory_statistics(path).summary()


def case_beside_its_record(save, name):
    save((RECORDS[0].parent / "components.csv").read_text(), name=f"{name} 1.csv")
    return CASE.replace("NAME", name)


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.name)
def test_records(save, record):
    text, clean = record.read_text(), history(record)
    for encoding, title in ENCODINGS.items():
        assert history(save(f"{title}\n{text}", encoding)) == clean, encoding
    for form, change in (ANY_TEXT | ANY_HEADER | (SPREADSHEETS if record.suffix == ".csv" else {})).items():
        assert history(save(change(text))) == clean, form


@pytest.mark.parametrize("form", ANY_TEXT | ANY_HEADER | SPREADSHEETS)
def test_tables_of_tests(save, form):
    change = (ANY_TEXT | ANY_HEADER | SPREADSHEETS)[form]
    assert statistics(save(change(TESTS))) == statistics(save(TESTS))


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_names_survive_each_encoding(save, encoding):
    name = ENCODINGS[encoding]
    assert name in statistics(save(TESTS.replace("cohesion", f'"{name}"'), encoding))["columns"]
    case = load_case(save(case_beside_its_record(save, name), encoding))
    assert (case.title, list(case.materials)) == (name, [name])
    assert build_shaking(case.motion).vertical.any()


@pytest.mark.parametrize("form", ANY_TEXT)
def test_case_files(save, form):
    text = case_beside_its_record(save, CHINESE)
    assert load_case(save(ANY_TEXT[form](text))).model_dump() == load_case(save(text)).model_dump()


@pytest.mark.parametrize(
    ("word", "encoding"),
    [(word, "cp1252") for word in ("Böschung", "Größe", "fundação", "kN/m³", "m/s²)", "Écluse", "25 °C")]
    + [(word, "gbk") for word in ("土", "A层", "φ", "泥岩", "1号边坡", "滑帶土")],
)
def test_gbk_and_western_text_are_told_apart(save, word, encoding):
    assert text_files.read_text(save(f'name = "{word}"', encoding), "file") == f'name = "{word}"'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"PK\x03\x04...", "workbook"),
        (b"abcdefgh\x00ijklmnop", "binary"),
        (b"\xff\xfea\x00b", "UTF-16"),
    ],
)
@pytest.mark.parametrize("reader", [load_case, read_records, laboratory_statistics])
def test_files_that_are_not_text(save, reader, content, message):
    with pytest.raises(InputError, match=message):
        reader(save(content))


def test_folders_and_huge_files(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(text_files.MAX_FILE_BYTES + 1)
    for path, message in ((tmp_path, "is a folder"), (tmp_path / "huge", "past the limit of 200 MB")):
        with pytest.raises(InputError, match=message):
            read_records(path)


JUNK = [
    b"nan",
    b"inf",
    b"1e999",
    b"1e300",
    b"1e-300",
    b"0",
    b"-1",
    b"9" * 400,
    b"",
    b"text",
    b'"',
    b",",
    b"\n",
    b"[]",
]


def damaged(content, seed):
    chance = random.Random(seed)
    for _ in range(chance.choice([1, 1, 2, 4])):
        at, lines = chance.randrange(len(content) + 1), content.splitlines(keepends=True) or [b""]
        line = chance.randrange(len(lines))
        match chance.randrange(7):
            case 0:
                content = content[:at]
            case 1:
                content = content[:at] + chance.randbytes(chance.randint(1, 3)) + content[at + 1 :]
            case 2:
                content = content[:at] + content[at + chance.randint(1, 60) :]
            case 3:
                content = b"".join(lines[:line] + chance.choice([[], [lines[line]] * 2]) + lines[line + 1 :])
            case _:
                if numbers := list(re.finditer(rb"[-\d.]+", content[: chance.choice([500, None])])):
                    number = chance.choice(numbers)
                    content = content[: number.start()] + chance.choice(JUNK) + content[number.end() :]
    return content


def count_refusals(read, content, save, trials):
    """Anything but a result or an InputError fails the test, and so does a stray warning."""
    refusals = 0
    for seed in range(trials):
        try:
            read(save(damaged(content, seed)))
        except InputError as error:
            assert len(str(error)) < 1500, seed
            refusals += 1
    return refusals


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.name)
def test_damaged_records(save, record):
    def read(path):
        for component in read_records(path).components:
            assert np.isfinite(component.acceleration).all() and component.dt > 0

    assert 0 < count_refusals(read, record.read_bytes(), save, 100) < 100


@pytest.mark.filterwarnings("error")
def test_damaged_tables_of_tests(save):
    assert 0 < count_refusals(statistics, TESTS.encode(), save, 400) < 400


@pytest.mark.filterwarnings("error")
def test_damaged_case_files(save):
    def read(path):
        case = load_case(path)
        case.warnings()
        assert np.isfinite(build_shaking(case.motion).horizontal).all()

    assert 0 < count_refusals(read, case_beside_its_record(save, "clay").encode(), save, 500) < 500
