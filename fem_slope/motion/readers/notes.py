"""What the free text above a plain table says: units, step, count and the columns' meaning."""

import re
import unicodedata
from typing import NamedTuple

from fem_slope.motion.readers.lines import COUNT, to_float
from fem_slope.motion.units import acceleration_unit
from fem_slope.support.delimited import split_line

_NUMBER = r"(?:\d{1,12}(?:[.,]\d{1,20})?|\.\d{1,20})(?:e[-+]?\d{1,2})?"
_IS = r"[\s\"]{0,20}(?:of|is|[=:,;])?[\s\"]{0,20}"
_STEP = re.compile(
    r"(?:\b(?:dt|delta[ _]?t|δt|time[ _]?(?:step|increment)|step|(?:sampl\w+[ _]?)?intervals?"
    r"|sampl\w+[ _]?period|spacing|spaced at)|间隔|步长)"
    rf"\s?(?:[(\[](s|sec|ms)[)\]])?{_IS}({_NUMBER})\s?(ms)?"
)
_RATE = re.compile(
    rf"(?:sampl\w+[ _]?(?:rate|freq\w*)|采样频?率)\s?(?:[(\[]hz[)\]])?{_IS}({_NUMBER})(?![\d.]|\s?k)"
    rf"|(?<![\d.])({_NUMBER})\s?(?:sps|samples(?:/| per )s)|sampled at ({_NUMBER})\s?hz"
)
_COUNT = re.compile(
    rf"(?:(?:\b(?:ndata|samples|points)|点数)\s{{0,20}}[=:,;]"
    rf"|\b(?:npts|nsamp\w*|(?:no\.?|num\w*)[ _]?of[ _]?(?:data[ _]?)?(?:points|samples|values|data))"
    rf"\s{{0,20}}[=:,;]?)\s{{0,20}}({COUNT})(?![\d.]| ?(?:per|a|on|in)\b)"
    rf"|({COUNT}) (?:data )?(?:points|samples)(?!/| (?:across|per|an?|in|each|on|to)\b)"
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNIT_PHRASE = re.compile(
    r"(?:units?\b(?: (?:are|is|of|in|acc\w*)\b)*|\bin\b(?! unit)|\bacc\w* ?[=:,/]|单位)[-\s=:,;\"]{0,20}"
    r"([^\s,;\"]+(?: s\^?-2| per s\w* (?:squared|per s\w*))?)(?! ?[x*]\s?\d)"
)
_NAME = re.compile(
    r"(?:\b(?:comp(?:onent)?|chan(?:nel)?|direction|orientation)|分量|方向)\s*[:=]\s*([^\s,;\"]+)"
    r"|Time Series:.*-([^\s,;\"]+)",
    re.IGNORECASE,
)
_SAYS_VERTICAL = re.compile(
    r"\b(vertical|up|u-?d)[ -](comp|acc|record|motion|ground)|\bcomp\w* (vertical|up|u-?d)\b|竖向"
)
_LIST = re.compile(r"(?:sequence|columns|cols|components|channels|fields|order)\s*[:=](.*)", re.IGNORECASE)
_COLUMN = re.compile(r"\bcol(?:umn)?\.? ?(\d{1,2}) ?[:=-] ?([^,;\n]+)", re.IGNORECASE)
_ABOUT_THE_PEAK = re.compile(r"(\bpg[avd]\b|peak|\bmax|峰值).*\d")
_ACCELERATION = re.compile(r"(?<![a-z])acc|加速度")
_OTHER_QUANTITY = {
    "velocity": r"(?<![a-z])vel(?:oc|(?![a-z]))|(?<!加)速度",
    "displacement": r"(?<![a-z])dis(?:pl|p?(?![a-z]))|位移",
    "a spectrum": r"spectr|(?<![a-z])(?:period|freq\w*|p?sa)(?![a-z])|周期|反应谱",
}
_OTHER_UNIT = {"velocity": r"(?:[cm]?m|in|ft)/s(?:ec)?", "displacement": r"[cm]?m|in|ft"}
_TIME_UNITS = {"s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3}


class Heading(NamedTuple):
    """One column's heading. `seconds` is the size of its unit, if it holds time."""

    name: str = ""
    units: str | None = None
    seconds: float | None = None
    other: str | None = None


class Notes(NamedTuple):
    """What a header states about the whole table. `other` is a quantity that is not acceleration."""

    name: str
    units: str | None
    dt: float | None
    samples: int | None
    other: str | None
    columns: list[Heading]


def read_notes(lines: list[str]) -> Notes:
    """Gather the statements of the lines above the numbers. One that is contradicted is dropped."""
    lines = [unicodedata.normalize("NFKC", line[:400]) for line in lines]
    text = "\n".join(lines).lower()
    steps = {
        _number(value) * (1e-3 if "ms" in (before, after) else 1)
        for before, value, after in _STEP.findall(text)
    }
    rates = {_number("".join(found)) for found in _RATE.findall(text)}
    steps = steps or {1 / rate for rate in rates if rate}
    counts = {int(first or second) for first, second in _COUNT.findall(text)}
    plain = "\n".join(line for line in text.split("\n") if "unit" in line or not _ABOUT_THE_PEAK.search(line))
    spellings = _BRACKETS.findall(plain) + _UNIT_PHRASE.findall(plain)
    units = {unit for spelling in spellings if (unit := acceleration_unit(spelling))}
    names = ["".join(found) for found in _NAME.findall("\n".join(lines))]
    if _SAYS_VERTICAL.search(text) and "horizontal" not in text:
        names = [name for name in names if not name.isdecimal()] or ["vertical"]
    other = None
    if not units and not _ACCELERATION.search(plain):
        other = _quantity(re.sub(r"wave velocity.*", "", plain), ("velocity", "displacement"))
        other = other or next(filter(None, map(_unit_quantity, _UNIT_PHRASE.findall(plain))), None)
    return Notes(
        name=names[0] if names else "",
        units=units.pop() if len(units) == 1 else None,
        dt=steps.pop() if len(steps) == 1 else None,
        samples=counts.pop() if len(counts) == 1 else None,
        other=other,
        columns=_listed_columns(lines),
    )


def _listed_columns(lines: list[str]) -> list[Heading]:
    """From "Columns: time, NS, EW, UD", or from lines such as "Column 2: NS (gal)"."""
    names = [name for _, name in sorted(_COLUMN.findall("\n".join(lines)), key=lambda found: int(found[0]))]
    for line in lines:
        if not names and (listed := _LIST.search(line)):
            text = re.sub(r"\(\+\)|(?<=^time) (?![(\[])", ";", listed[1].strip(), flags=re.IGNORECASE)
            names = (
                re.split(r"[;,|]", text)
                if re.search("[;,|]", text[5:])
                else list(split_line(text.replace(";", " "), " "))
            )
    return [read_heading(name) for name in names if name.strip()]


def read_heading(text: str) -> Heading:
    """Understand a heading such as `Time (s)`, `NS [cm/s2]`, `acc_g` or `velocity`."""
    name, unit = _name_and_unit(unicodedata.normalize("NFKC", text[:200]).strip())
    lower = name.lower()
    if units := acceleration_unit(unit):
        return Heading(name, units, other=_quantity(lower, ("a spectrum",)))
    if other := _quantity(lower, tuple(_OTHER_QUANTITY)) or _unit_quantity(unit):
        return Heading(name, other=other)
    if unit in _TIME_UNITS or re.fullmatch(r"t|time|zeit|temps|tiempo|tempo|时间|时刻", lower):
        return Heading(name, seconds=_TIME_UNITS.get(unit, 1.0))
    return Heading(name)


def _name_and_unit(text: str) -> tuple[str, str]:
    if brackets := _BRACKETS.findall(text):
        last = brackets[-1]
        name = text.replace(f"({last})", "").replace(f"[{last}]", "").strip()
        return name or last, last.lower().strip()
    for cut in [0, *(match.end() for match in re.finditer(r"[_ /,]", text))]:
        unit = text[cut:].lower()
        if acceleration_unit(unit) or _unit_quantity(unit) or unit in _TIME_UNITS:
            return re.sub(r"( in)?[_ /,]+$", "", text[:cut]), unit
    return text, ""


def _quantity(text: str, among: tuple[str, ...]) -> str | None:
    return next((name for name in among if re.search(_OTHER_QUANTITY[name], text)), None)


def _unit_quantity(unit: str) -> str | None:
    bare = unit.strip("()[].")
    return next((name for name, form in _OTHER_UNIT.items() if re.fullmatch(form, bare)), None)


def _number(text: str) -> float:
    return to_float(text.replace(",", "."))
