"""Write and read result folders."""

import json
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from fem_slope.report.composing import compose
from fem_slope.report.files.archive import FORMAT, pack, unpack
from fem_slope.report.files.formats import json_text
from fem_slope.report.front import front_of
from fem_slope.support.errors import InputError
from fem_slope.support.files import why_unwritten
from fem_slope.support.forking import together
from fem_slope.support.progress import task
from fem_slope.support.provenance import Provenance
from fem_slope.support.result import Result
from fem_slope.support.version import VERSION

SUMMARY = "summary.json"
ARCHIVE = "result.npz"
PAGE = "report.html"
WORD = "report.docx"
MANIFEST = "manifest.json"


def summary_text(result: Result) -> str:
    notes = {"warnings": result.warnings, "unused_keys": result.unused_keys}
    verdicts = {each.criterion: each.summary() for each in result.verdicts}
    version = result.provenance.version if result.provenance else VERSION
    head = {"format": FORMAT, "version": version, **({"verdicts": verdicts} if verdicts else {})}
    return json_text({**head, **result.summary(), **notes})


def save_result(result: Result, folder: str | Path, *, word: bool = False) -> Path:
    """Write the report, summary, tables and figures of any result, and return the report's path.

    An earlier result in the folder is replaced once the new one is complete. Other files are left alone.
    With `word`, the report is also written as report.docx.
    """
    folder = Path(folder)
    check_destination(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        staging = Path(tempfile.mkdtemp(prefix="unfinished-", dir=folder))
        try:
            with task("Writing the report"):
                names = _stage(result, staging / "new", word)
            _publish(names, staging, folder)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise InputError(f"cannot write the result to {folder}: {why_unwritten(error)}") from None
    return folder / PAGE


def load_result(folder: str | Path) -> Result:
    """Read back what ``save_result`` or a command wrote."""
    folder = Path(folder)
    if not ((folder / SUMMARY).is_file() and (folder / ARCHIVE).is_file()):
        raise InputError(f"{folder} holds no finished result; check the path, or run the analysis again")
    result = unpack(folder / ARCHIVE)
    if result.provenance is None:
        with suppress(OSError, ValueError, KeyError, TypeError):
            version = json.loads((folder / SUMMARY).read_bytes())["version"]
            vars(result)["provenance"] = Provenance(str(version))
    return result


def check_destination(folder: Path) -> None:
    """Fail before a long analysis, rather than after it, if its result cannot go here."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}; choose another folder") from None
    _refuse_foreign([SUMMARY, ARCHIVE, MANIFEST, PAGE], folder)


def _refuse_foreign(names: list[str], folder: Path) -> None:
    ours = _written_before(folder)
    for name in names:
        if name not in ours and (folder / name).exists():
            raise InputError(
                f"{folder / name} is not from an earlier result; move it or choose another folder"
            )


def _written_before(folder: Path) -> set[str]:
    try:
        names = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))["fem_slope_files"]
        return {name for name in names if folder.resolve() in (folder / name).resolve().parents}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def _stage(result: Result, staging: Path, word: bool) -> list[str]:
    names = []
    for name, content in _contents(result, word):
        (staging / name).parent.mkdir(parents=True, exist_ok=True)
        (staging / name).write_bytes(content.encode() if isinstance(content, str) else content)
        names.append(name)
    return names


def _contents(result: Result, word: bool) -> Iterator[tuple[str, str | bytes]]:
    from fem_slope.report.files.html import render
    from fem_slope.report.files.word import word_file

    report, front = compose(result), front_of(result)
    if word:
        yield WORD, word_file(report, front)

    def pictured() -> dict[str, str | bytes]:
        page, figures = render(report, front)
        return {PAGE: page, **figures}

    def tabled() -> dict[str, str | bytes]:
        return {**{name: make() for name, make in report.files.items()}, ARCHIVE: pack(result)}

    for files in together([pictured, tabled]):
        yield from files.items()
    yield SUMMARY, summary_text(result) + "\n"


def _publish(names: list[str], staging: Path, folder: Path) -> None:
    """Put the staged files in place, or put back the earlier ones. The summary marks completion."""
    _refuse_foreign(names, folder)
    old, new = staging / "old", staging / "new"
    stale = _written_before(folder) - {*names, MANIFEST}
    for path, listed in ((staging / MANIFEST, [*stale, *names]), (new / MANIFEST, names)):
        path.write_text(json_text({"fem_slope_files": [MANIFEST, *sorted(listed)]}))
    steps = [
        (MANIFEST, staging),
        *((name, None) for name in (SUMMARY, *stale)),
        *((name, new) for name in (*names, MANIFEST)),
    ]
    changed: list[str] = []
    with _uninterrupted():
        try:
            for name, source in steps:
                if name not in changed and (folder / name).exists():
                    _twin(folder / name, old / name)
                _put(source and source / name, folder / name, staging)
                changed.append(name)
        except OSError as error:
            for each in sorted(set(changed), key=lambda each: each == SUMMARY):
                (folder / each).unlink(missing_ok=True)
                if (old / each).exists():
                    _twin(old / each, folder / each)
            kept = next(path for n in count(1) if not (path := folder / f"new-result-{n}").exists())
            shutil.move(new, kept)
            raise InputError(
                f"cannot replace {folder / name}: {why_unwritten(error)}. The earlier result is as it was, "
                f"and the new one is whole in {kept}"
            ) from None
    for emptied in {(folder / name).parent for name in stale}:
        with suppress(OSError):
            emptied.rmdir()


def _put(source: Path | None, target: Path, staging: Path) -> None:
    """Replace or remove a file in one step, and leave the source where it is."""
    if source is None:
        target.unlink(missing_ok=True)
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    _twin(source, staging / "moving")
    (staging / "moving").replace(target)


def _twin(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        target.hardlink_to(source)
    except OSError:  # not every file system has links
        shutil.copyfile(source, target)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C for the moment in which a folder is half old and half new."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
