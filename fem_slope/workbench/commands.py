"""The commands that the page offers, and their arguments."""

import math
from typing import Any, NamedTuple

from fem_slope.analyses.failure_probability import SAMPLERS
from fem_slope.case.messages import require_choice
from fem_slope.lem.choices import METHODS
from fem_slope.lem.search.faces import KINDS
from fem_slope.support.errors import InputError


class Option(NamedTuple):
    name: str
    kind: str
    """"choice", "flag" or "number"."""
    choices: tuple[str, ...] = ()


_METHOD, _BETA = Option("method", "choice", tuple(METHODS)), Option("target-beta", "number")
_SEARCH = Option("search", "choice", KINDS)
COMMANDS = {
    "run": ("Seismic time history", ()),
    "lem": (
        "Limit equilibrium",
        (
            Option("method", "choice", (*METHODS, "all")),
            _SEARCH,
            Option("yield-coefficient", "flag"),
            Option("after-shaking", "flag"),
        ),
    ),
    "ssrm": ("Strength reduction", ()),
    "reliability": ("Probability of failure", (_METHOD, Option("sampler", "choice", SAMPLERS))),
    "block": ("Sliding block", (_METHOD, _SEARCH)),
    "seepage": ("Steady seepage", ()),
    "study": ("Study", (Option("compare", "choice", ("measures", "load-cases")),)),
    "required-fs": ("Required Fs", (_BETA, _METHOD)),
    "design": ("Retaining load", (_BETA,)),
    "reinforce": ("Size the members", (Option("required-fs", "number"), _BETA)),
    "check": ("Check and draw", ()),
}


def offered() -> list[dict[str, Any]]:
    return [
        {"name": name, "title": title, "options": [each._asdict() for each in options]}
        for name, (title, options) in COMMANDS.items()
    ]


def flags_of(command: str, given: dict[str, Any]) -> list[str]:
    require_choice("command", command, COMMANDS)
    options, flags = {each.name: each for each in COMMANDS[command][1]}, []
    for name, value in given.items():
        require_choice(f"an option of {command}", name, options)
        if options[name].kind == "flag":
            flags += [f"--{name}"] * (value is True)
            continue
        if options[name].kind == "choice":
            require_choice(name, value, options[name].choices)
        elif type(value) not in (int, float) or not math.isfinite(value):
            raise InputError(f"{name} = {value!r}: must be a number")
        flags += [f"--{name}", str(value)]
    if command in ("required-fs", "design") and _BETA.name not in given:
        raise InputError("target-beta is missing; give the reliability index to reach, such as 3")
    return flags
