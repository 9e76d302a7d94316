"""A commented case to start from, and the JSON Schema that lets an editor complete it."""

import json
import math
from typing import Any

from fem_slope.case.model import Case
from fem_slope.support.errors import InputError

SCHEMA_FILE = "fem-slope.schema.json"
_UNIT_WEIGHT, _FRICTION_ANGLE, _TARGET_FS = 19.0, 28.0, 1.5

_TEMPLATE = """\
#:schema ./{schema}
# Units: m, s, kN, kPa, kN/m3, degrees; accelerations in g. x points right and y up.
title = {title}

# These properties are placeholders, chosen so that the slope stands. Replace them with your own.
[materials.soil]
unit_weight = {unit_weight:g}
youngs_modulus = {modulus:_}    # kPa; the shear wave speed follows from it
poissons_ratio = 0.3
cohesion = {{ mean = {cohesion:g}, cov = 0.3 }}    # or a plain number, or {{ tests = [12.1, 15.4, 14.2] }}
friction_angle = {{ mean = {friction_angle:g}, cov = 0.1 }}

# A slope {height:g} m high at {angle:g} degrees. For layers, add polygons that share their edges.
[[regions]]
material = "soil"
polygon = [[0, 0], [{right}, 0], [{right}, {top}], [{crest}, {top}], [{toe}, {floor}], [0, {floor}]]

# Pore pressure is hydrostatic below this line. In a dam, let [seepage] find it.
# [water]
# table = [[0, {floor}], [{toe}, {floor}], [{right}, {water}]]

# Pressure on the ground between two x values.
# [[loads]]
# x = [{crest}, {load_end}]
# pressure = 10

# A seismic coefficient for the commands lem, ssrm, reliability and design.
# [pseudo_static]
# kh = 0.1

# Without a size, the mesh follows the section and the shortest shear wavelength.
# [mesh]
# size = {size}

[motion]
horizontal = "el-centro-180"    # or a path, or {{ file = "record.txt", units = "cm/s2", dt = 0.01 }}
vertical = "el-centro-up"
pga = 0.2    # the horizontal peak; remove it to use the record as it is
# duration = 15    # seconds; a shorter run while you try things

# A design spectrum for reports to draw, and for horizontal = "synthetic" to match.
# [spectrum]
# code = "eurocode-8"
# type = 1
# ground = "B"
# ag = 0.2

[dynamics]
damping = "constant"    # "rayleigh" holds back a sliding mass
damping_ratio = 0.05
pore_water = "undrained"    # any water is shaken with the soil
# These two let waves leave the model. The record is then an outcrop motion.
base = "compliant"
sides = "free-field"

[reliability]
required_fs = 1.15
allowed_failure = 0.03

# Points whose displacement and acceleration are recorded.
[monitors]
crest = [{crest}, {top}]
toe = [{toe}, {floor}]
"""


def case_text(title: str, height: float, angle: float) -> str:
    """The TOML of a uniform slope of this height (m) and angle (degrees), which faces left."""
    if not 0.1 <= height <= 2000:
        raise InputError(f"height = {height:g}: must be between 0.1 and 2000; give it in metres")
    if not 2 <= angle <= 90:
        raise InputError(
            f"angle = {angle:g}: must be between 2 and 90; give it in degrees from the horizontal"
        )
    crest = 2 * height + height / math.tan(math.radians(angle))
    lengths = {
        "toe": 2 * height,
        "crest": crest,
        "load_end": crest + height,
        "right": crest + 2.5 * height,
        "floor": height,
        "water": 1.4 * height,
        "top": 2 * height,
        "size": height / 8,
    }
    return _TEMPLATE.format(
        schema=SCHEMA_FILE,
        title=json.dumps(title, ensure_ascii=False),
        height=height,
        angle=angle,
        unit_weight=_UNIT_WEIGHT,
        friction_angle=_FRICTION_ANGLE,
        cohesion=_standing_cohesion(height, angle),
        modulus=round(float(f"{100_000 * math.sqrt(height / 10):.1g}")),
        **{name: f"{round(length, 3):.10g}" for name, length in lengths.items()},
    )


def _standing_cohesion(height: float, angle: float) -> float:
    """Taylor's stability number c / (Fs γ H) is close to a straight line in the slope angle."""
    mobilised = math.degrees(math.atan(math.tan(math.radians(_FRICTION_ANGLE)) / _TARGET_FS))
    stability_number = max(0.0026 * (angle - mobilised), 0.015)
    return float(f"{_TARGET_FS * stability_number * _UNIT_WEIGHT * height:.2g}")


def schema_text() -> str:
    """The JSON Schema of a case file."""
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **Case.model_json_schema()}
    schema |= {"title": "fem_slope case", "description": "A slope and what acts on it."}
    return json.dumps(_for_editors(schema), indent=2) + "\n"


def _for_editors(schema: Any) -> Any:
    """TOML has no null. Fixed-length lists also get `items`, for editors that know only draft 7."""
    if isinstance(schema, list):
        return [_for_editors(item) for item in schema if item != {"type": "null"}]
    if not isinstance(schema, dict):
        return schema
    bounds = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
    result = {bounds.get(key, key): _for_editors(value) for key, value in schema.items() if value is not None}
    if len(result.get("anyOf", ())) == 1:
        result = result.pop("anyOf")[0] | result
    if "prefixItems" in result:
        result["items"] = {"anyOf": result["prefixItems"]}
    return result
