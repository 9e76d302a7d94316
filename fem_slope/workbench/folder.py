"""What the workbench writes in the case's folder, besides the case."""

import re
from collections.abc import Callable
from itertools import count, product
from pathlib import Path

from fem_slope.case.editing.importing import layers_of
from fem_slope.motion.readers import read_records
from fem_slope.support.confinement import is_under
from fem_slope.support.errors import InputError
from fem_slope.support.files import why_unwritten

MAX_UPLOAD_BYTES = 50_000_000
MAX_NAME_BYTES = 120
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # of Windows


def _require_a_record(path: Path) -> None:
    """Its form can supply the units, the step and the layout, so any that would do are tried."""
    faults = []
    for units, dt, layout in product((None, "cm/s2", "g"), (None, 0.01), (None, "columns", "wrapped")):
        try:
            read_records(path, units, dt, layout)  # type: ignore[arg-type]
            return
        except InputError as error:
            faults.append(error)
    raise InputError(f"{path.name} is not taken as a record: {faults[0]}")


CHECKS: dict[str, Callable[[Path], object]] = {"records": _require_a_record, "drawings": layers_of}
"""For each folder that takes uploads."""


def _write_checked(path: Path, content: bytes, check: Callable[[Path], object]) -> None:
    with path.open("xb") as file:
        try:
            file.write(content)
            file.close()
            check(path)
        except BaseException:
            path.unlink()
            raise


def inside(folder: Path, *names: str) -> Path:
    """A link may not lead out of the folder."""
    path = folder.joinpath(*names)
    if not is_under(path, folder.resolve()):
        raise InputError(f"{path} leads out of the case's folder; replace that link with a folder")
    return path


def keep_upload(folder: Path, kind: str, name: str, content: bytes) -> str:
    """Returns its path from the folder. No file is replaced: another of that name gets a number."""
    plain = name.isprintable() and not re.search(r'[/\\:*?"<>|]|^[. ~-]|[. ]$', name)
    if not (plain and 0 < len(name.encode()) <= MAX_NAME_BYTES) or _DEVICE.fullmatch(name):
        raise InputError(f"{name!r} is not a plain file name; rename the file")
    stem, suffix = Path(name).stem, Path(name).suffix
    try:
        inside(folder, kind).mkdir(parents=True, exist_ok=True)
        for number in count(1):
            path = inside(folder, kind, name if number == 1 else f"{stem}-{number}{suffix}")
            if not path.exists():
                _write_checked(path, content, CHECKS[kind])
            if path.is_file() and path.read_bytes() == content:
                break
    except OSError as error:
        raise InputError(f"cannot write {name} in {folder / kind}: {why_unwritten(error)}") from None
    return f"{kind}/{path.name}"
