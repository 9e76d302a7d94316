"""One component of an earthquake record, and a file of them."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.frozen import Frozen

_VERTICAL = re.compile(
    r"(?<![a-z])(up|dwn|down|dn|u-?d|ver|vert|vertical|vrt|[beh][gln]z|a?z)(?![a-z])|^[uv]$|竖|垂直"
)
_HORIZONTAL = re.compile(r"[ne]|(n-?s|e-?w)\d?|[beh][gln][ne]|\d{2,3} deg\w*|\d{3}|[ns]\d\d[ew]|horizontal.*")


def looks_horizontal(name: str) -> bool:
    return bool(_HORIZONTAL.fullmatch(name.lower()))


@dataclass(frozen=True, eq=False)
class Record(Frozen):
    """Accelerations in g at a constant step `dt` (s), the first at t = 0."""

    name: str
    dt: float
    acceleration: Floats

    @property
    def time(self) -> Floats:
        """The time of each sample (s)."""
        return np.arange(len(self.acceleration)) * self.dt

    @property
    def duration(self) -> float:
        """The time of the last sample (s)."""
        return (len(self.acceleration) - 1) * self.dt

    @property
    def pga(self) -> float:
        """The peak absolute acceleration (g)."""
        return float(np.abs(self.acceleration).max())

    @property
    def is_vertical(self) -> bool:
        """Whether the name marks a vertical component, as UP, UD and HNZ do."""
        return bool(_VERTICAL.search(self.name.lower()))


@dataclass(frozen=True, eq=False)
class RecordFile(Frozen):
    """The acceleration components of one file, and what its reader had to remark."""

    source: str
    format: str
    components: tuple[Record, ...]
    warnings: tuple[str, ...] = ()

    def select(self, component: str | int | None = None, direction: str = "horizontal") -> Record:
        """The component of this name or position (from 1); else the only one in `direction`."""
        if component is None:
            vertical = direction == "vertical"
            found = [record for record in self.components if record.is_vertical == vertical]
            if len(self.components) == 1:
                found = list(self.components)
        else:
            found = self._named(str(component))
        if len(found) == 1:
            return found[0]
        choices = ", ".join(f"{n} {record.name!r}" for n, record in enumerate(self.components, 1))
        problem = (
            f"holds {len(self.components)} components"
            if component is None
            else f"has {'more than one' if found else 'no'} component {component!r}"
        )
        raise InputError(f"{self.source} {problem}; set `component` to a name or a position among: {choices}")

    def label(self, record: Record) -> str:
        """A short name for one of the components, for a report."""
        name = Path(self.source).name
        return name if len(self.components) == 1 else f"{name} (component {record.name})"

    def _named(self, wanted: str) -> list[Record]:
        found = [record for record in self.components if _key(record.name) == _key(wanted)]
        positions = [str(n) for n in range(1, len(self.components) + 1)]
        if len(found) != 1 and wanted in positions:
            return [self.components[int(wanted) - 1]]
        return found


def _key(name: str) -> str:
    """Make "090", "90" and "90 DEG" one name, and "N-S" and "ns" another."""
    return re.sub(r"^0+(?=\d)", "", re.sub(r"deg(rees?)?|[\W_]", "", name.lower()))
