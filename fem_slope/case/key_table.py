"""What each analysis does with each key of a case. The warnings and the manual's table come from here."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import shapely

from fem_slope.case.curves import PARAMETERS
from fem_slope.case.materials import CURVES, STRAIGHT
from fem_slope.case.model import Case
from fem_slope.case.motion import Motion
from fem_slope.case.reinforcement import OF_ELEMENTS
from fem_slope.case.section import occupied_by, present

SLICES = ("lem", "block", "reliability", "required-fs", "design")
SHAKEN = ("run", "samples")
ELEMENTS = ("ssrm", *SHAKEN)
ANALYSES = (*SLICES, *ELEMENTS, "seepage")
AT_MEANS = ("lem", "block", "ssrm")
RANDOM_STRENGTH, RANDOM_OTHER = "a random strength", "a random weight or ru"
RANDOM_VELOCITY, RANDOM_MEMBER = "a random velocity", "a random capacity or bond"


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


def _bonded_in_loose_soil(case: Case) -> bool:
    loose = [number for number, each in enumerate(case.materials.values()) if each.liquefaction]
    lines = [shapely.LineString([each.head, each.tip]) for each in case.reinforcement]
    return bool(loose and lines and shapely.intersects(occupied_by(case.section, loose), lines).any())


def _only(*analyses: str) -> Use:
    return Use(tuple(each for each in ANALYSES if each not in analyses), "lists")


def _if_given(kind: Literal["warns", "lists"], message: str = "") -> Use:
    return Use((*SLICES, *SHAKEN), kind, message, lambda _, searched: not searched, "on a given surface")


def _unless_judged(criterion: str, *analyses: str) -> Use:
    def loaded_otherwise(case: Case, _: bool) -> bool:
        return case.pseudo_static.criterion(criterion == "drawdown_fs" and bool(case.drawdown)) != criterion

    return Use(analyses, "lists", when=loaded_otherwise, condition="under other loading")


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

_KEEPS_ITS_GRIP = (
    "passes through soil that can liquefy, yet keeps its bond there; if that soil liquefies, the members "
    "hold less than this. Give a bond_length, or a bond, that counts only the firm ground."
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
    KeyGroup(("title", "report", "survey_tolerance", "regions", "drawing", "mesh.file", "water", "seepage")),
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
    KeyGroup(("loads", "line_loads")),
    KeyGroup(
        ("reinforcement",),
        (
            Use(
                SHAKEN,
                "warns",
                _KEEPS_ITS_GRIP,
                lambda case, _: _bonded_in_loose_soil(case),
                "in soil that liquefies",
            ),
            Use(
                _UNSHAKEN,
                "warns",
                _KEEPS_ITS_GRIP,
                lambda case, _: (
                    case.pseudo_static.strength == "after-shaking" and _bonded_in_loose_soil(case)
                ),
                "in liquefied soil",
            ),
        ),
    ),
    KeyGroup(_of("reinforcement.*", *OF_ELEMENTS), (_only(*ELEMENTS),)),
    KeyGroup(
        _of("reinforcement.*", "direction"),
        (
            Use(
                ELEMENTS,
                "warns",
                '= "tangent" applies to limit equilibrium only, and usually gives a higher Fs; in the finite '
                "elements a bar pulls along itself, and a pile across. Remove it to compare the two.",
                lambda case, _: any(each.direction == "tangent" for each in case.reinforcement),
                'of `"tangent"`',
            ),
        ),
    ),
    KeyGroup(
        (RANDOM_MEMBER,),
        (
            Use(AT_MEANS, "lists"),
            Use(
                ("design", "run"),
                "warns",
                "is random, but this analysis holds it at its mean; the reliability command, and a study of "
                "re-solved samples, draw it.",
            ),
        ),
    ),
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
    KeyGroup(_of("materials.*", "dilation_angle"), (_only(*ELEMENTS),)),
    KeyGroup(_of("materials.*", *_STIFFNESS), (_only("block", *ELEMENTS),)),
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
        _of("motion", *(key for key in Motion.model_fields if key not in (*_VERTICAL, "magnitude"))),
        (_only("block", *SHAKEN),),
    ),
    KeyGroup(("spectrum",), (_only("block", *SHAKEN),)),
    KeyGroup(("motion.magnitude",), (_only("block", "run"),)),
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
    KeyGroup(("study", "hazard"), (_only("samples"),)),
    KeyGroup(("criteria.static_fs",), (_only("lem", "ssrm", "run"), _unless_judged("static_fs", "ssrm"))),
    KeyGroup(
        ("criteria.seismic_fs",), (_only("lem", "ssrm", "run"), _unless_judged("seismic_fs", "lem", "ssrm"))
    ),
    KeyGroup(
        ("criteria.after_shaking_fs",),
        (_only("lem", "ssrm", "run"), _unless_judged("after_shaking_fs", "lem", "ssrm")),
    ),
    KeyGroup(("criteria.drawdown_fs",), (_only("lem"), _unless_judged("drawdown_fs", "lem"))),
    KeyGroup(("criteria.displacement",), (_only("block", *SHAKEN),)),
    KeyGroup(("criteria.failure_probability",), (_only("reliability"),)),
    KeyGroup(
        ("criteria.exceedance_probability",),
        (
            _only("samples"),
            Use(("samples",), "lists", when=lambda case, _: case.hazard, condition="with `[hazard]`"),
        ),
    ),
    KeyGroup(
        ("criteria.annual_rate",),
        (
            _only("samples"),
            Use(("samples",), "lists", when=lambda case, _: not case.hazard, condition="without `[hazard]`"),
        ),
    ),
)
TABLE = (
    *_OF_THE_FLOW,
    *(row._replace(uses=(Use(("seepage",), "lists"), *row.uses)) for row in _OF_THE_SLOPE),
)
