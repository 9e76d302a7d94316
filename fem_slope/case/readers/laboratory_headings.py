"""What the headings and labels of a laboratory's table mean."""

import re
import unicodedata

# Headings, less their units, spaces and primes, that stand for each key of a material.
_KEYS = {
    "cohesion": r"c(eff)?|(effective|drained|total)?cohesion(c)?|[cs]uu?|(有效)?[黏粘内凝]聚力c?"
    r"|undrained((shear)?strength|cohesion)([cs]u)?|不排水(抗剪)?强度([cs]u)?",
    "friction_angle": r"(phi|φ)(eff|uu?)?|angleof(internal)?friction|(有效)?内?摩擦角φ?"
    r"|(effective|internal|drained|undrained|total)?friction(angle)?(phi|φ)?",
    "friction_coefficient": r"f|tan(phi|φ)|frictioncoefficient|内?摩擦系数f?",
    "unit_weight": r"gamma|γ|(bulk)?unitweight|(天然)?(重度|容重)γ?",
    "ru": r"ru",
    "youngs_modulus": r"youngsmodulus|弹性模量",
    "poissons_ratio": r"poissonsratio|泊松比",
}
UNIT = r"[kmg]?pa|[km]n/m\^?[23]|deg(rees?)?|°|度|rad(ians)?|psf|psi|pcf|[gt]/c?m\^?3|kgf?/c?m\^?[23]|m|%|-"
LABEL = re.compile(r"(sample|specimen|test|lab|borehole)?(no|nr|number|id|#|name)?|n|.*[编序]号|试样")
_NAMED = r"(id|name|type|no|nr|number|code|class\w*|#)?"
GROUP = re.compile(
    rf"(soil|rock)?(materials?|mat|soil|layer|strat(um|a)|formation|lithology|geology|(geo\w*|soil)unit){_NAMED}"
    r"|rocktype|bodenart|schicht|[土地岩]层|材料|层[号位]|定名"
    r"|(岩土|[土地岩]层?|材料)(名称?|[编代]?号|类[型别]?|分?类|定名|性|质)"
)
SUMMARY = re.compile(
    r"(arithmetic|geometric|sample|overall|grand|sub)?(mean|average|avg|ave|median|mode|total|sum|count|range"
    r"|st(an)?d(ard)?(dev\w*|err\w*)?|sd|cov|cv|coef\w*var\w*|var(iance)?|(min|max)(imum)?|[μσδ]|n"
    r"|characteristic|design|representative|recommended|(lower|upper)(bound|limit|quartile)"
    r"|(no|number)of(tests|samples|results)|\d+(th|%)(percentile|fractile))(values?)?(of\w+)?"
    r"|mittel(wert)?|standardabweichung|moyenne|écarttype|media|promedio"
    r"|([大小]值|算术)?平均值?\w{0,2}|均值|(标准|均方)差\w?|变异系数\w?|[合小总]计|最[大小]值\w{0,3}|中[位]?[值数]|极差|范围值?"
    r"|(统计|样本|试验|子样)(个|件|组|频)?数量?n?|[频个件组]数n?|(统计)?修正系数\w{0,2}|(标准|建议|设计|特征|推荐|代表)值\w{0,2}"
)
# Beside these, Cu is the coefficient of uniformity.
GRADING = re.compile(r"d[1-9]0|cc|cz|fines|gravel|sand|不均匀系数\w*|曲率系数\w*")
_UNDRAINED = re.compile(r"([cs]|phi|φ)uu?|undrained.*|不排水.*")
_EFFECTIVE = re.compile(r"['′’]|eff|(?<!un)drained|有效", re.IGNORECASE)


def word_and_unit(heading: str) -> tuple[str, str]:
    text = unicodedata.normalize("NFKC", heading[:200]).lower().replace("ϕ", "φ").strip()
    text = re.sub(r"tan\s?\((phi|φ)'?\)", "tanphi", text)
    parts = re.fullmatch(r"(.*?)[\s/]*[(\[](.*)[)\]]", text) or re.fullmatch(rf"(.*?)[\s/_,]+({UNIT})", text)
    word, unit = (parts[1], parts[2].strip()) if parts else (text, "")
    return re.sub(r"[\s_.:,'′’-]", "", word), unit


def word(heading: str) -> str:
    return word_and_unit(heading)[0]


def key_of(heading: str) -> str | None:
    return next((key for key, pattern in _KEYS.items() if re.fullmatch(pattern, word(heading))), None)


def stress_basis(heading: str) -> str:
    """Whether a strength is "undrained", "effective", or does not say."""
    return (
        "undrained"
        if _UNDRAINED.fullmatch(word(heading))
        else "effective"
        if _EFFECTIVE.search(heading)
        else ""
    )


def is_unit_row(cells: tuple[str, ...]) -> bool:
    units = [unicodedata.normalize("NFKC", cell).lower().strip("()[] ") for cell in cells if cell]
    return all(re.fullmatch(UNIT, unit) for unit in units)
