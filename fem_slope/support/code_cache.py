"""Machine code on disk, which processes may share and which may be damaged or unwritable.

numba keeps an index of numbered files for each function. Two processes that compile at once can take the
same number, and a later one then runs the wrong code. Here each file is named by what it holds.
"""

import hashlib
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from fem_slope.support.files import write_atomically

_DIGEST = hashlib.sha256().digest_size


class CodeCache(FunctionCache):
    """Whatever goes wrong with a file, the function is compiled again."""

    def __init__(self, function: Any, folder: Path) -> None:
        chosen, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            super().__init__(function)
        finally:
            numba.config.CACHE_DIR = chosen
        self._cache_file = _Entries(folder, self._impl.filename_base)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


class _Entries:
    """One file for each signature: a checksum, and then the key and the code."""

    def __init__(self, folder: Path, function: str) -> None:
        self.folder, self.function = folder, function

    def load(self, key: Any) -> Any:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        if hashlib.sha256(content[_DIGEST:]).digest() != content[:_DIGEST]:
            return None
        stored, code = pickle.loads(content[_DIGEST:])
        return code if stored == key else None

    def save(self, key: Any, code: Any) -> None:
        content = dumps((key, code))
        write_atomically(self._path(key), hashlib.sha256(content).digest() + content)

    def flush(self) -> None:
        for path in self.folder.glob(f"{self.function}.*.nbc"):
            path.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        name = hashlib.sha256(f"{numba.__version__} {key!r}".encode()).hexdigest()[:16]
        return self.folder / f"{self.function}.{name}.nbc"
