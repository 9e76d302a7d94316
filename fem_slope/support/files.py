"""Shipped data, and writes that happen whole or not at all."""

import errno
import os
import uuid
from pathlib import Path


def shipped(folder: str) -> Path:
    """A data folder: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def write_atomically(path: Path, content: bytes, mode: int | None = None) -> None:
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        with partial.open("wb") as file:
            if mode is not None:
                partial.chmod(mode)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def why_unwritten(error: OSError) -> str:
    """The cause of a failed write, and the remedy."""
    reason = error.strerror or str(error) or "refused"
    if isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY):
        return f"{reason}; close any program that has it open, such as Excel, or choose another folder"
    full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return f"{reason}; {'free some space or ' * full}choose another folder"
