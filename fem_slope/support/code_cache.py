"""Machine code on disk, which processes may share and which may be damaged or unwritable.

numba keeps an index of numbered files for each function. Two processes that compile at once can take the
same number, and a later one then runs the wrong code. Here each file is named by what it holds.
"""

import hashlib
import os
import pickle
import re
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import compile_result
from numba.core.serialize import dumps

from fem_slope.support.files import write_atomically
from fem_slope.support.linking import MachineCode

_DIGEST = hashlib.sha256().digest_size


class CodeCache(NullCache):
    """One file for each signature: a checksum, and then the key and the code. Whatever goes wrong with a
    file, the function is compiled again."""

    def __init__(self, function: Any) -> None:
        self._function = function

    def load_overload(self, types: Any, context: Any) -> Any:
        key = self._key(types, context)
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        if hashlib.sha256(content[_DIGEST:]).digest() != content[:_DIGEST]:
            return None
        stored, objects, descriptor, environment, signature = pickle.loads(content[_DIGEST:])
        if stored != key:
            return None
        library = MachineCode.loaded(context.codegen(), objects)
        return compile_result(
            typing_context=context.typing_context,
            target_context=context,
            entry_point=context.get_executable(library, descriptor, environment),
            signature=signature,
            objectmode=False,
            lifted=(),
            fndesc=descriptor,
            library=library,
            environment=environment,
        )

    def save_overload(self, types: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses in this process
            return
        key, descriptor = self._key(types, compiled.target_context), compiled.fndesc
        descriptor.typemap = descriptor.calltypes = None
        content = dumps((key, compiled.library.objects, descriptor, compiled.environment, compiled.signature))
        with suppress(OSError):
            self._path(key).parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self._path(key), hashlib.sha256(content).digest() + content)

    def lacks(self, types: Any, context: Any) -> bool:
        """Whether code for these types, or with None for any, is missing and could be stored."""
        path = self._path(self._key(types, context))
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError:
            return False
        stored = path.exists() if types else any(path.parent.glob(f"{path.name.split('.')[0]}.*.nbc"))
        return not stored and os.access(path.parent, os.W_OK)

    def _key(self, types: Any, context: Any) -> tuple[Any, ...]:
        code = self._function.__code__
        return types, code.co_firstlineno, numba.__version__, sys.version, context.codegen().magic_tuple()

    def _path(self, key: Any) -> Path:
        # numba watches only a kernel's own file, and would keep a caller compiled against an old callee.
        folder = Path(numba.config.CACHE_DIR or _user_cache()) / _fingerprint(
            self._function.__code__.co_filename
        )
        name = re.sub(r"\W", "", self._function.__name__)
        return folder / f"{name}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc"


def _user_cache() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(home or os.path.expanduser("~/.cache")) / "fem_slope"  # noqa: PTH111 (never raises)


@cache
def _fingerprint(path: str) -> str:
    """A digest of a source file and of all the package's files that it imports, however indirectly."""
    files, seen = [Path(path)], {Path(path)}
    for file in files:
        files += [other for other in dict.fromkeys(_source(file)[1]) if other not in seen]
        seen.update(_source(file)[1])
    # Machine code names its modules, so a file that has moved must not find what it compiled before.
    named = (f"{file.parent.name}/{file.name}".encode() + _source(file)[0] for file in files)
    return hashlib.sha256(b"".join(named)).hexdigest()[:16]


@cache
def _source(file: Path) -> tuple[bytes, list[Path]]:
    text = file.read_bytes()
    imported: list[Path] = []
    for module, names in re.findall(r"^from (fem_slope\S*) import (\([^)]*|.*)", text.decode(), re.MULTILINE):
        own = _file_of(module)
        inner = [own] if own else (_file_of(f"{module}.{name}") for name in re.findall(r"\w+", names))
        imported += filter(None, inner)
    return text, imported


@cache
def _file_of(module: str) -> Path | None:
    path = Path(__file__).parents[2] / f"{module.replace('.', '/')}.py"
    return path if path.is_file() else None
