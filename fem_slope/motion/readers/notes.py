"""What the free text above a plain table says: units, step, count and the columns' meaning."""

import re
import unicodedata
from typing import NamedTuple

from fem_slope.motion.readers.lines import COUNT, to_float
from fem_slope.motion.units import acceleration_unit

_NUMBER = r"(?:\d{1,12}(?:[.,]\d{1,20})?|\.\d{1,20})(?:e[-+]?\d{1,2})?"
_IS = r"[\s\"]{0,20}(?:of|is|[=:,;])?[\s\"]{0,20}"
_STEP = re.compile(
    r"(?:\b(?:dt|delta[ _]?t|δt|time[ _]?(?:step|increment)|step|(?:sampling[ _])?intervals?"
    r"|spacing|spaced at)|间隔|步长)"
    rf"\s?(?:[(\[](s|sec|ms)[)\]])?{_IS}({_NUMBER})\s?(ms)?"
)
_RATE = re.compile(
    rf"(?:sampl\w+[ _](?:rate|freq\w*)|采样频?率)\s?(?:[(\[]hz[)\]])?{_IS}({_NUMBER})(?![\d.]|\s?k)"
    rf"|(?<![\d.])({_NUMBER})\s?(?:sps|samples(?:/| per )s)"
)
_COUNT = re.compile(
    rf"(?:\b(?:npts|ndata|samples|points)|点数)\s{{0,20}}[=:,;]\s{{0,20}}({COUNT})(?![\d.])"
    rf"|({COUNT}) (?:data )?(?:points|samples)(?!/| (?:across|per|an?|in|each|on|to)\b)"
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNIT_PHRASE = re.compile(
    r"(?:\bunits?\b(?: (?:are|is|of|in)\b)*|\bin\b(?! unit)|单位)[\s=:,;\"]{0,20}([^\s,;\"]+)(?! ?[x*]\s?\d)"
)
_ABOUT_THE_PEAK = re.compile(r"(\bpg[avd]\b|peak|\bmax|峰值).*\d")
_ACCELERATION = re.compile(r"(?<![a-z])acc|加速度")
_OTHER_QUANTITY = {
    "velocity": r"(?<![a-z])vel(?:oc|(?![a-z]))|(?<!加)速度",
    "displacement": r"(?<![a-z])dis(?:pl|p?(?![a-z]))|位移",
    "a spectrum": r"spectr|(?<![a-z])(?:period|freq\w*|p?sa)(?![a-z])|周期|反应谱",
}
_OTHER_UNIT = {"velocity": r"(?:[cm]?m|in|ft)/s(?:ec)?", "displacement": r"[cm]?m|in|ft"}
_TIME_UNITS = {"s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3}


class Notes(NamedTuple):
    """What a header states about the whole table. `other` is a quantity that is not acceleration."""

    name: str
    units: str | None
    dt: float | None
    samples: int | None
    other: str | None


class Heading(NamedTuple):
    """One column's heading. `seconds` is the size of its unit, if it holds time."""

    name: str = ""
    units: str | None = None
    seconds: float | None = None
    other: str | None = None


def read_notes(lines: list[str]) -> Notes:
    """Gather the statements of the lines above the numbers. One that is contradicted is dropped."""
    lines = [unicodedata.normalize("NFKC", line[:400]) for line in lines]
    text = "\n".join(lines).lower()
    steps = {
        _number(value) * (1e-3 if "ms" in (before, after) else 1)
        for before, value, after in _STEP.findall(text)
    }
    rates = {_number(first or second) for first, second in _RATE.findall(text)}
    steps = steps or {1 / rate for rate in rates if rate}
    counts = {int(first or second) for first, second in _COUNT.findall(text)}
    plain = "\n".join(line for line in text.split("\n") if "unit" in line or not _ABOUT_THE_PEAK.search(line))
    spellings = _BRACKETS.findall(plain) + _UNIT_PHRASE.findall(plain)
    units = {unit for spelling in spellings if (unit := acceleration_unit(spelling))}
    names = re.findall(r"component\s?[:=]\s*([^\s,;\"]+)|Time Series:.*-([^\s,;\"]+)", "\n".join(lines), re.I)
    other = None
    if not units and not _ACCELERATION.search(plain):
        other = _quantity(re.sub(r"wave velocity.*", "", plain), ("velocity", "displacement"))
        other = other or next(filter(None, map(_unit_quantity, _UNIT_PHRASE.findall(plain))), None)
    return Notes(
        name="".join(names[0]) if names else "",
        units=units.pop() if len(units) == 1 else None,
        dt=steps.pop() if len(steps) == 1 else None,
        samples=counts.pop() if len(counts) == 1 else None,
        other=other,
    )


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
