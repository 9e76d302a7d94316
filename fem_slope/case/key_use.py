"""What each analysis does with each key of a case. The warnings and the manual's table come from here."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, Literal, NamedTuple, TypeVar

from fem_slope.case.curves import PARAMETERS
from fem_slope.case.materials import CURVES, STRAIGHT, Material
from fem_slope.case.model import Case
from fem_slope.case.motion import Motion
from fem_slope.case.section import present
from fem_slope.case.values import Keys
from fem_slope.support.errors import InputError

SLICES = ("lem", "block", "reliability", "required-fs", "design")
SHAKEN = ("run", "samples")
ELEMENTS = ("ssrm", *SHAKEN)
ANALYSES = (*SLICES, *ELEMENTS, "seepage")
AT_MEANS = ("lem", "block", "ssrm")
RANDOM_STRENGTH, RANDOM_OTHER = "a random strength", "a random weight or ru"
RANDOM_VELOCITY = "a random velocity"

_SCATTER = {
    RANDOM_STRENGTH: "the scatter of strengths",
    RANDOM_OTHER: "the scatter of weights and ru",
    RANDOM_VELOCITY: "the scatter of velocities",
}
_WORDS = {"refuses": "refuses", "warns": "warns", "lists": "–"}

Outcome = TypeVar("Outcome")


class Use(NamedTuple):
    """What some analyses do with a key, in place of honouring it."""

    analyses: tuple[str, ...]
    kind: Literal["refuses", "warns", "lists"]
    """A key that could not bear on the answer is listed as unused, and draws no warning."""
    message: str = ""
    """It follows the name of the key."""
    when: Callable[[Case, bool], Any] | None = None
    """Asked of the case, and of whether the surface was searched for."""
    condition: str = ""
    """The same in words."""


class KeyGroup(NamedTuple):
    """Keys that every analysis honours, but for `uses`. Of those, the first that applies holds."""

    keys: tuple[str, ...]
    uses: tuple[Use, ...] = ()


def _of(table: str, *keys: str) -> tuple[str, ...]:
    return tuple(f"{table}.{key}" for key in keys)


def has_random_bedding(case: Case) -> bool:
    return any("anisotropy.angle" in soil.varying for soil in present(case.materials, case.section).values())


def _only(*analyses: str) -> Use:
    return Use(tuple(each for each in ANALYSES if each not in analyses), "lists")


def _if_given(kind: Literal["warns", "lists"], message: str = "") -> Use:
    return Use((*SLICES, *SHAKEN), kind, message, lambda _, searched: not searched, "on a given surface")


_ANY_MECHANISM = Use(
    ("ssrm",),
    "warns",
    "plays no part in strength reduction, which finds the weakest mechanism of any shape; "
    "the lem and run commands honour it.",
)
_STIFFNESS = ("youngs_modulus", "shear_wave_velocity", "stiffness_exponent", "poissons_ratio")
_VERTICAL = ("vertical", "vertical_ratio", "vertical_polarity", "align_peaks")
_NO_COEFFICIENTS = Use(
    SHAKEN,
    "warns",
    "plays no part in a time history, nor in its limit-equilibrium check; [motion] shakes the slope.",
)

_UNSHAKEN = (*SLICES, "ssrm")
_UNLESS_SHAKEN = Use(
    tuple(each for each in _UNSHAKEN if each != "block"),
    "lists",
    when=lambda case, _: case.pseudo_static.chosen_strength == "static",
    condition="when static",
)

# These bear on the seepage.
_OF_THE_FLOW = (
    KeyGroup(("title", "survey_tolerance", "regions", "drawing", "mesh.file", "water", "seepage")),
    KeyGroup(
        _of("materials.*", "permeability"),
        (
            Use(
                ANALYSES[:-1], "lists", when=lambda case, _: not case.seepage, condition="without `[seepage]`"
            ),
        ),
    ),
    KeyGroup(
        ("mesh.size",),
        (Use(SLICES, "lists", when=lambda case, _: not case.seepage, condition="without `[seepage]`"),),
    ),
    KeyGroup(("monitors",), (_only(*SHAKEN, "seepage"),)),
)
_OF_THE_SLOPE = (
    KeyGroup(("loads",)),
    KeyGroup(_of("materials.*", "unit_weight", "saturated_unit_weight", "water_table", "ru", "drainage")),
    KeyGroup(_of("materials.*", *STRAIGHT, *CURVES, "impenetrable")),
    KeyGroup(
        _of("materials.*", "anisotropy"),
        (
            Use(
                ELEMENTS,
                "refuses",
                "needs a plane of weakness, which the finite elements do not have; use the lem or "
                "reliability command, or draw the weak beds as thin regions",
            ),
            Use(
                ("required-fs", "design"),
                "warns",
                "has a random angle, and each angle has a weakest surface of its own. This analysis keeps to "
                "a few, so the slope may be far less safe: give the worst angle, or use reliability.",
                lambda case, searched: searched and has_random_bedding(case),
                "of a random angle",
            ),
        ),
    ),
    KeyGroup(
        _of("materials.*", "tensile_strength"),
        (
            Use(
                SLICES, "lists", when=lambda case, _: case.tension_crack, condition="with a `[tension_crack]`"
            ),
            Use(
                SLICES,
                "warns",
                "plays no part in limit equilibrium, so Fs may be too high; add a [tension_crack].",
            ),
        ),
    ),
    KeyGroup(
        _of("materials.*", "residual"),
        (
            Use(
                SLICES,
                "warns",
                "plays no part in limit equilibrium, which takes the peak strength on the whole surface; use "
                "ssrm or run, or give the residual values as the cohesion and friction.",
            ),
        ),
    ),
    KeyGroup(
        ("drawdown",),
        (
            Use(
                ("required-fs", "design"),
                "refuses",
                "gives strengths that depend on the whole solution, and this analysis resolves each slice "
                "alone; use the lem or reliability command",
            ),
            Use(
                ELEMENTS,
                "warns",
                "plays no part in the finite elements, which keep the first level; use the lem command.",
            ),
        ),
    ),
    KeyGroup(
        _of("materials.*", "undrained_envelope"),
        (
            _only("lem", "block", "reliability"),
            Use(SLICES, "lists", when=lambda case, _: not case.drawdown, condition="without `[drawdown]`"),
        ),
    ),
    KeyGroup(
        _of("materials.*", "seismic_strength"),
        (
            _UNLESS_SHAKEN,
            Use(
                ("lem", "block", "reliability"),
                "warns",
                "plays no part in a drawdown, whose strengths come from undrained_envelope; analyse the "
                "earthquake without [drawdown] too.",
                lambda case, _: case.drawdown,
                "with `[drawdown]`",
            ),
        ),
    ),
    KeyGroup(
        _of("materials.*", "liquefaction"),
        (
            _UNLESS_SHAKEN,
            Use(
                _UNSHAKEN,
                "warns",
                "builds up no pore pressure under a seismic coefficient, so the slope may be far less safe; "
                "use the run command, or lem --after-shaking.",
                lambda case, _: case.pseudo_static.chosen_strength != "after-shaking",
                "unless after shaking",
            ),
        ),
    ),
    KeyGroup(_of("materials.*", "dilation_angle", *_STIFFNESS), (_only(*ELEMENTS),)),
    KeyGroup(
        _of("materials.*", "curves"),
        (
            _only(*SHAKEN),
            Use(
                ("run",),
                "warns",
                "gives only the damping at small strain, since no response follows it, so the soil stays too "
                'stiff; add "equivalent-linear" or "hysteretic" to dynamics.models.',
                lambda case, _: not case.dynamics.softens,
                "unless a response follows them",
            ),
            Use(
                ("samples",),
                "warns",
                "gives the samples only their damping at small strain: they are Mohr-Coulomb soil, and stay "
                'too stiff. Put "hysteretic" first in dynamics.models.',
                lambda case, _: case.dynamics.sample_model != "hysteretic",
                "unless they are hysteretic",
            ),
        ),
    ),
    KeyGroup(_of("materials.*", *PARAMETERS), (_only(*SHAKEN),)),
    KeyGroup((RANDOM_STRENGTH, "materials.*.correlation", "correlations"), (Use(AT_MEANS, "lists"),)),
    KeyGroup(
        (RANDOM_OTHER,),
        (
            Use(AT_MEANS, "lists"),
            Use(
                ("design", *SHAKEN),
                "warns",
                "is random, but this analysis holds it at its mean; the reliability command can vary it.",
            ),
        ),
    ),
    KeyGroup(
        (RANDOM_VELOCITY,),
        (
            _only(*SHAKEN),
            Use(
                ("run",),
                "warns",
                "is random, but a run holds it at its mean; a study of re-solved samples draws it.",
            ),
        ),
    ),
    KeyGroup(
        _of("materials.*", "random_field"),
        (
            Use(("lem", "block"), "lists"),
            Use(("ssrm",), "warns", "plays no part in strength reduction, which uses mean strengths."),
            Use(
                ("design", "run"),
                "warns",
                "is not honoured here: each sample has one strength throughout the material. The reliability "
                "command, and a study of re-solved samples, draw the field.",
            ),
        ),
    ),
    KeyGroup(
        ("tension_crack",),
        (
            Use(
                ELEMENTS,
                "warns",
                "applies to limit equilibrium only: the finite elements have no tension crack, but they do "
                "have a material's tensile_strength.",
            ),
        ),
    ),
    KeyGroup(("pseudo_static.kh",), (Use(("block",), "lists"), _NO_COEFFICIENTS)),
    KeyGroup(_of("pseudo_static", "kv", "strength"), (_NO_COEFFICIENTS,)),
    KeyGroup(
        _of("surface", "circle", "polyline"),
        (
            _ANY_MECHANISM,
            Use(SLICES, "lists", when=lambda _, searched: searched, condition="with `--search`"),
        ),
    ),
    KeyGroup(
        _of("surface", "entry", "exit"),
        (
            _ANY_MECHANISM,
            _if_given("warns", "limits only a search, and this surface is given; remove one of them."),
        ),
    ),
    KeyGroup(("surface.min_depth",), (_ANY_MECHANISM, _if_given("lists"))),
    KeyGroup(("surface.follow_base",), (_ANY_MECHANISM,)),
    KeyGroup(
        ("surface.slides_toward",),
        (Use(("ssrm",), "lists", when=lambda case, _: not case.pseudo_static.kh, condition="without `kh`"),),
    ),
    KeyGroup(("surface.search_density",), (_only(*SHAKEN), _if_given("lists"))),
    KeyGroup(
        _of("motion", *(key for key in Motion.model_fields if key not in _VERTICAL)),
        (_only("block", *SHAKEN),),
    ),
    KeyGroup(
        (
            *_of("motion", *_VERTICAL),
            "dynamics",
            "materials.*.damping_ratio",
            *_of("reliability", "required_fs", "allowed_failure"),
        ),
        (_only(*SHAKEN),),
    ),
    KeyGroup(_of("reliability", "samples", "seed"), (Use(AT_MEANS, "lists"),)),
    KeyGroup(("study",), (_only("samples"),)),
)
TABLE = (
    *_OF_THE_FLOW,
    *(row._replace(uses=(Use(("seepage",), "lists"), *row.uses)) for row in _OF_THE_SLOPE),
)


def refuse_keys(case: Case, analysis: str) -> None:
    for key, use in _unhonoured(case, analysis, True):
        if use.kind == "refuses":
            raise InputError(f"{key} {use.message}")


def key_warnings(case: Case, analysis: str, searched: bool = True) -> list[str]:
    return [
        f"{key} {use.message}" for key, use in _unhonoured(case, analysis, searched) if use.kind == "warns"
    ]


def with_key_notes(result: Outcome, case: Case, analysis: str, searched: bool = True) -> Outcome:
    """A result, with the warnings that the case's keys call for, and the list of those it did not use."""
    given: Any = result
    unused = [key for key, use in _unhonoured(case, analysis, searched) if use.kind == "lists"]
    for table in ("motion", "reliability"):  # where none of it is used, its name will do
        own = [key for key in unused if key.startswith(f"{table}.")]
        if own and len(own) == len(getattr(case, table).model_dump(exclude_defaults=True)):
            unused = [key for key in unused if key not in own] + [table]
    warnings = dict.fromkeys([*given.warnings, *key_warnings(case, analysis, searched)])
    return replace(
        given, warnings=tuple(warnings), unused_keys=tuple(dict.fromkeys([*unused, *given.unused_keys]))
    )


def _unhonoured(case: Case, analysis: str, searched: bool) -> Iterator[tuple[str, Use]]:
    """Among the keys that the case sets."""
    for row in TABLE:
        uses = [
            use for use in row.uses if analysis in use.analyses and (not use.when or use.when(case, searched))
        ]
        for key in row.keys if uses else ():
            yield from ((name, uses[0]) for name in _set_in(case, key, uses[0].kind == "lists"))


def _set_in(case: Case, key: str, in_short: bool) -> Iterator[str]:
    """The names under which a case sets a key; `in_short`, with one name for all the materials."""
    if key not in _SCATTER and not key.startswith("materials."):
        yield from [key] * _is_set(case, key)
        return
    for name, material in present(case.materials, case.section).items():
        for own in _own_keys(material, key):
            yield _SCATTER.get(key, f"materials.*.{own}") if in_short else f"materials.{name}.{own}"


def _own_keys(material: Material, key: str) -> list[str]:
    if key in _SCATTER:
        kinds = {
            own: RANDOM_STRENGTH
            if meaning.strength
            else RANDOM_VELOCITY
            if meaning.stiffness
            else RANDOM_OTHER
            for own, meaning in material.meanings()
        }
        return [own for own in material.varying if kinds[own] == key]
    own = key.removeprefix("materials.*.")
    return [own] * _is_set(material, own)


def _is_set(table: Keys, key: str) -> bool:
    """To something other than its default."""
    first, _, rest = key.partition(".")
    value = getattr(table, first)
    if rest:
        return value is not None and _is_set(value, rest)
    field = type(table).model_fields[first]
    if field.default_factory and isinstance(value, Keys):  # a table that is there even if left out
        return any(_is_set(value, each) for each in type(value).model_fields)
    return bool(value) if field.default_factory else value != field.default


def manual_table() -> str:
    """In Markdown."""

    def cell(row: KeyGroup, analysis: str) -> str:
        uses = [use for use in row.uses if analysis in use.analyses]
        usual = next((_WORDS[use.kind] for use in uses if not use.when), "yes")
        return "; ".join(
            [usual, *(f"{_WORDS[use.kind]} {use.condition}" for use in uses if use.when and usual != "–")]
        )

    def name(key: str) -> str:
        return key if " " in key else f"`{key.replace('materials.*.', '')}`"

    lines = [["Key", *ANALYSES], ["---"] * (1 + len(ANALYSES))]
    lines += [[", ".join(map(name, row.keys)), *(cell(row, each) for each in ANALYSES)] for row in TABLE]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
