"""A whole case."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field, ValidationError, model_validator

from fem_slope.case.correlations import Correlation, Owners, check_correlations, idle_correlations
from fem_slope.case.criteria import Criteria, TitleBlock
from fem_slope.case.hazard import Hazard
from fem_slope.case.materials import Material
from fem_slope.case.messages import explain, suggestion
from fem_slope.case.motion import Motion
from fem_slope.case.overrides import apply_overrides
from fem_slope.case.plausibility import doubts, span_doubts
from fem_slope.case.reinforcement import LineLoad, Member, check_placement, member_doubts, named
from fem_slope.case.section import Section, present
from fem_slope.case.seepage import SeepageSettings, stretches
from fem_slope.case.settings import (
    Drawdown,
    Drawing,
    DynamicsSettings,
    Load,
    MeshSettings,
    PseudoStatic,
    Region,
    ReliabilitySettings,
    SurfaceSettings,
    TensionCrack,
    Water,
)
from fem_slope.case.spectrum import Spectrum
from fem_slope.case.study import Study
from fem_slope.case.tiling import build_section
from fem_slope.case.values import Keys, NonNegative, Point, Unit, refuse_deep_nesting
from fem_slope.case.water import WaterLine, water_line
from fem_slope.support.errors import InputError
from fem_slope.support.frozen import FrozenDict, read_only
from fem_slope.support.provenance import Origin, noting_reads
from fem_slope.support.units import WATER_WEIGHT

MAX_CONSTANT_DAMPING = 0.35


class Case(Keys):
    """A slope and what acts on it. The arguments are the tables of a case file, as dictionaries."""

    title: str = ""
    report: TitleBlock = Field(default_factory=TitleBlock)
    criteria: Criteria = Field(default_factory=Criteria)
    survey_tolerance: Annotated[NonNegative | None, Unit("m")] = None
    """m within which lines are simplified; 0 keeps every vertex. Default: only past 500 vertices."""
    materials: Annotated[dict[str, Material], Field(min_length=1), AfterValidator(read_only)]
    correlations: tuple[Correlation, ...] = ()
    regions: tuple[Region, ...] = ()
    drawing: Drawing | None = None
    water: Water | None = None
    seepage: SeepageSettings | None = None
    drawdown: Drawdown | None = None
    loads: tuple[Load, ...] = ()
    line_loads: tuple[LineLoad, ...] = ()
    reinforcement: tuple[Member, ...] = ()
    tension_crack: TensionCrack | None = None
    pseudo_static: PseudoStatic = Field(default_factory=PseudoStatic)
    mesh: MeshSettings = Field(default_factory=MeshSettings)
    surface: SurfaceSettings = Field(default_factory=SurfaceSettings)
    motion: Motion | None = None
    spectrum: Spectrum | None = None
    hazard: Hazard | None = None
    dynamics: DynamicsSettings = Field(default_factory=DynamicsSettings)
    reliability: ReliabilitySettings = Field(default_factory=ReliabilitySettings)
    monitors: Annotated[dict[str, Point], AfterValidator(read_only), Unit("m")] = Field(
        default_factory=FrozenDict
    )
    """Points whose motion is recorded, by name."""
    study: Study | None = None

    def __init__(self, /, **tables: Any) -> None:
        refuse_deep_nesting(tables)
        try:
            super().__init__(**tables)
        except ValidationError as error:
            raise InputError(explain(error, Case)) from None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if bool(self.regions) + (self.mesh.file is not None) + (self.drawing is not None) != 1:
            raise ValueError("give the section once: by [[regions]], by mesh.file or by drawing.file")
        uses = {f"regions[{number}].material": region.material for number, region in enumerate(self.regions)}
        if self.dynamics.half_space is not None:
            uses["dynamics.half_space"] = self.dynamics.half_space
        for key, name in uses.items():
            if name not in self.materials:
                raise ValueError(f"{key} = {name!r}: unknown material; {suggestion(name, self.materials)}")
        ratios = {"damping_ratio": max(self.damping_ratios)} | {
            f"materials.{name}.curves.damping": max(getattr(each.curves, "damping", None) or [0])
            for name, each in self.materials.items()
        }
        for key, ratio in ratios.items():
            if self.dynamics.damping == "constant" and ratio > MAX_CONSTANT_DAMPING:
                raise ValueError(
                    f"{key} = {ratio:g}: constant damping holds a ratio of at most "
                    f'{MAX_CONSTANT_DAMPING:g}; write 5 % as 0.05, or set dynamics.damping = "rayleigh"'
                )
        self._check_water()
        if self.survey_tolerance and self.mesh.file is not None:
            raise ValueError("a mesh from a file is used as it is; remove survey_tolerance")
        check_correlations(self.owners, self.correlations)
        if self.regions:  # files wait until they are needed, so that a stored result opens without them
            self.section  # noqa: B018
        return self

    def _check_water(self) -> None:
        sources = {
            "water.table": self.water and self.water.table,
            "drawing.water": self.drawing and self.drawing.water,
            "[seepage]": self.seepage,
        }
        given = [key for key, source in sources.items() if source]
        if len(given) > 1:
            raise ValueError(f"{given[0]} and {given[1]} both give the water table; keep one")
        if self.water and not (given or any(each.water_table for each in self.materials.values())):
            raise ValueError("water.table is missing; add it")
        if self.seepage and not self.seepage.heads:
            raise ValueError(
                "seepage.heads is missing or empty, so nothing drives the water; add the level of each pool, "
                "as in heads = [{ along = [[0, 0], [20, 10]], head = 10 }]"
            )
        if self.drawdown and self.pseudo_static.strength == "after-shaking":
            raise ValueError(
                '[drawdown] and pseudo_static.strength = "after-shaking" are two events; keep one'
            )
        if self.drawdown and not given:
            raise ValueError("[drawdown] needs the level before the fall; add water.table or [seepage]")

    @cached_property
    def section(self) -> Section:
        """The checked geometry."""
        with noting_reads() as files:
            section = self._made_section()
        self._check_placement(section)
        return replace(section, files=tuple(dict.fromkeys(files))) if files else section

    def _made_section(self) -> Section:
        names = list(self.materials)
        if self.mesh.file is not None:
            from fem_slope.case.readers.mesh_file import read_section

            return read_section(self.mesh.file, names, self.dynamics.half_space)
        if self.drawing is not None:
            from fem_slope.case.readers.drawing import read_drawing

            return read_drawing(self.drawing, names, self.survey_tolerance)
        return _typed_section(self.regions, tuple(names), self.survey_tolerance)

    @cached_property
    def _loaded_from(self) -> Origin:
        """`load_case` fills it in."""
        return Origin()

    @property
    def origin(self) -> Origin:
        """The files that have been read for this case, and the changes since."""
        section = vars(self).get("section")
        return self._loaded_from._replace(files=self._loaded_from.files + (section.files if section else ()))

    def _check_placement(self, section: Section) -> None:
        for name, point in self.monitors.items():
            if not section.holds(point):
                raise InputError(
                    f"monitors.{name} = {list(point)} is outside the section; move it onto or into the ground"
                )
        check_placement(self.reinforcement, self.line_loads, section)
        left, right = section.ground[[0, -1], 0]
        for key, ends in (("entry", self.surface.entry), ("exit", self.surface.exit)):
            if ends and (ends[0] > right or ends[1] < left):
                raise InputError(
                    f"surface.{key} = {list(ends)} is outside the section; "
                    f"give a range of x between {left:.10g} and {right:.10g}"
                )
        if all(list(self.materials.values())[number].impenetrable for number in section.materials):
            raise InputError(
                "every material of the section is impenetrable, so nothing can slide; add the soil"
            )
        if self.seepage:
            stretches(self.seepage, section)
            for name, material in present(self.materials, section).items():
                if material.permeability is None:
                    raise InputError(
                        f"materials.{name}.permeability is missing, and [seepage] needs it; give it in m/s, "
                        "such as 1e-5 for sand, 1e-9 for clay or 1e-12 for concrete"
                    )
        for key, load in self._loads_by_key(section):
            if min(load.x) < left - section.tolerance or max(load.x) > right + section.tolerance:
                raise InputError(
                    f"{key} = {list(load.x)} is outside the section; "
                    f"keep it between {left:.10g} and {right:.10g}"
                )

    def _loads_by_key(self, section: Section) -> Iterator[tuple[str, Load]]:
        yield from ((f"loads[{number}].x", load) for number, load in enumerate(self.loads))
        if self.drawing and section.drawn:
            for layer, pressure in (self.drawing.loads or {}).items():
                for span in section.drawn.loads[layer]:
                    yield f"drawing.loads: on the layer {layer!r}, x", Load(x=span, pressure=pressure)

    @cached_property
    def all_loads(self) -> tuple[Load, ...]:
        """Those of [[loads]], and those that are drawn."""
        return tuple(load for _, load in self._loads_by_key(self.section))

    @property
    def is_loaded(self) -> bool:
        return bool(self.all_loads or self.line_loads)

    @property
    def is_reinforced(self) -> bool:
        return any(not member.is_idle for member in self.reinforcement)

    @property
    def owners(self) -> Owners:
        """All that may have random variables."""
        return {**self.materials, **named(self.reinforcement)}

    @cached_property
    def water_line(self) -> WaterLine | None:
        """The water table that is typed or drawn."""
        return water_line(self.water, self.section, self.survey_tolerance)

    @property
    def has_table(self) -> bool:
        """Whether the materials share a water table, given or from the seepage."""
        return self.seepage is not None or self.water_line is not None

    @property
    def water_weight(self) -> float:
        return self.water.unit_weight if self.water else WATER_WEIGHT

    @property
    def damping_ratios(self) -> list[float]:
        """One for each material, but for what its curves say."""
        default = self.dynamics.damping_ratio
        return [
            default if each.damping_ratio is None else each.damping_ratio for each in self.materials.values()
        ]

    def updated(self, values: Mapping[str, Any]) -> "Case":
        """A checked copy with values changed by dotted key: ``{"motion.pga": 0.3}``. None removes a key."""
        case = Case(**apply_overrides(self.model_dump(exclude_none=True), values))
        same_files = (case.mesh.file, case.drawing) == (self.mesh.file, self.drawing)
        same_files &= case.survey_tolerance == self.survey_tolerance
        if same_files and not case.regions and list(case.materials) == list(self.materials):
            case._check_placement(self.section)
            vars(case)["section"] = self.section  # a worker on another machine cannot read the file again
        if (source := self._loaded_from).files:
            vars(case)["_loaded_from"] = source._replace(changes=(*source.changes, *values.items()))
        return case

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        # pydantic's own copy would skip the checks and keep the old section.
        return type(self)(**{name: getattr(self, name) for name in Case.model_fields} | dict(update or {}))

    def warnings(self) -> list[str]:
        """Inputs that are legal but probably not what was meant."""
        return [
            *self.section.warnings,
            *doubts(self.materials, self.has_table, self.section),
            *self._water_doubts(),
            *idle_correlations(self.owners, self.correlations),
            *member_doubts(self.reinforcement),
        ]

    def _water_doubts(self) -> Iterator[str]:
        if self.water_line is not None:
            yield from self.water_line.warnings
        if self.has_table and not 9 <= self.water_weight <= 13:
            yield f"water.unit_weight = {self.water_weight:g} is unusual; check that its units are kN/m³."
        if self.water_line is not None:
            yield from span_doubts("water.table", self.water_line.points, self.section)
            if self.water_line.points[:, 1].max() < self.section.base[:, 1].min() - self.section.size / 2:
                yield "water.table lies far below the section; check that they share a datum."
        if self.drawdown:
            yield from span_doubts("drawdown.table", np.array(self.drawdown.table), self.section)
        own_tables = any(each.water_table for each in self.materials.values())
        if self.seepage and self.water and self.water.phreatic and not own_tables:
            yield "water.phreatic has no effect, since the seepage gives the true heads; remove it."


@lru_cache(maxsize=4)  # each change to a case checks it again, and a survey takes a while
def _typed_section(regions: tuple[Region, ...], names: tuple[str, ...], tolerance: float | None) -> Section:
    return build_section(
        [(names.index(each.material), np.array(each.polygon)) for each in regions], tolerance
    )
