"""A whole case."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field, ValidationError, model_validator

from fem_slope.case.materials import Material
from fem_slope.case.messages import explain, suggestion
from fem_slope.case.motion import Motion
from fem_slope.case.overrides import apply_overrides
from fem_slope.case.plausibility import doubts
from fem_slope.case.section import Section, build_section
from fem_slope.case.settings import (
    Drawing,
    Dynamics,
    Load,
    MeshSettings,
    PseudoStatic,
    Region,
    ReliabilitySettings,
    SurfaceSettings,
    TensionCrack,
    Water,
)
from fem_slope.case.study import Study
from fem_slope.case.table import Point, Table
from fem_slope.support.errors import InputError
from fem_slope.support.frozen import FrozenDict, read_only

MAX_CONSTANT_DAMPING = 0.35


class Case(Table):
    """A slope and what acts on it. The arguments are the tables of a case file, as dictionaries."""

    title: str = ""
    materials: Annotated[dict[str, Material], Field(min_length=1), AfterValidator(read_only)]
    regions: tuple[Region, ...] = ()
    drawing: Drawing | None = None
    water: Water | None = None
    loads: tuple[Load, ...] = ()
    tension_crack: TensionCrack | None = None
    pseudo_static: PseudoStatic = Field(default_factory=PseudoStatic)
    mesh: MeshSettings = Field(default_factory=MeshSettings)
    surface: SurfaceSettings = Field(default_factory=SurfaceSettings)
    motion: Motion | None = None
    dynamics: Dynamics = Field(default_factory=Dynamics)
    reliability: ReliabilitySettings = Field(default_factory=ReliabilitySettings)
    monitors: Annotated[dict[str, Point], AfterValidator(read_only)] = Field(default_factory=FrozenDict)
    """Points whose motion is recorded, by name."""
    study: Study | None = None

    def __init__(self, /, **tables: Any) -> None:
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
        if self.dynamics.damping == "constant" and max(self.damping_ratios) > MAX_CONSTANT_DAMPING:
            raise ValueError(
                f"damping_ratio = {max(self.damping_ratios):g}: constant damping holds a ratio of at most "
                f'{MAX_CONSTANT_DAMPING:g}; write 5 % as 0.05, or set dynamics.damping = "rayleigh"'
            )
        if self.regions:  # files wait until they are needed, so that a stored result opens without them
            self.section  # noqa: B018
        return self

    @cached_property
    def section(self) -> Section:
        """The checked geometry."""
        names = list(self.materials)
        if self.mesh.file is not None:
            from fem_slope.case.mesh_file import read_section

            section = read_section(self.mesh.file, names)
        else:
            regions = self.regions
            if self.drawing is not None:
                from fem_slope.case.dxf import read_regions

                regions = read_regions(self.drawing.file, names, self.drawing.units)
            section = build_section([(names.index(r.material), np.array(r.polygon)) for r in regions])
        self._check_placement(section)
        return section

    def _check_placement(self, section: Section) -> None:
        for name, point in self.monitors.items():
            if not section.holds(point):
                raise InputError(
                    f"monitors.{name} = {list(point)} is outside the section; move it onto or into the ground"
                )
        left, right = section.ground[[0, -1], 0]
        for number, load in enumerate(self.loads):
            if min(load.x) < left - section.tolerance or max(load.x) > right + section.tolerance:
                raise InputError(
                    f"loads[{number}].x = {list(load.x)} is outside the section; "
                    f"keep it between {left:.10g} and {right:.10g}"
                )

    @property
    def damping_ratios(self) -> list[float]:
        """One for each material."""
        default = self.dynamics.damping_ratio
        return [
            default if each.damping_ratio is None else each.damping_ratio for each in self.materials.values()
        ]

    def updated(self, values: Mapping[str, Any]) -> "Case":
        """A checked copy with values changed by dotted key: ``{"motion.pga": 0.3}``. None removes a key."""
        case = Case(**apply_overrides(self.model_dump(exclude_none=True), values))
        same_files = (case.mesh.file, case.drawing) == (self.mesh.file, self.drawing)
        if same_files and not case.regions and list(case.materials) == list(self.materials):
            case._check_placement(self.section)
            vars(case)["section"] = self.section  # a worker on another machine cannot read the file again
        return case

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        # pydantic's own copy would skip the checks and keep the old section.
        return type(self)(**{name: getattr(self, name) for name in Case.model_fields} | dict(update or {}))

    def warnings(self) -> list[str]:
        """Inputs that are legal but probably not what was meant."""
        return list(doubts(self.materials, self.water, self.section))
