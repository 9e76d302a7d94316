"""The case file that is open: its text as edited, the steps to undo, and what is on disk."""

import re
import threading
from collections import deque
from contextlib import suppress
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import count
from pathlib import Path

from fem_slope.case.editing.tables import named_paths
from fem_slope.case.loading import tables_of
from fem_slope.case.template import SCHEMA_FILE, case_text, schema_text
from fem_slope.support.confinement import require_within_reach
from fem_slope.support.errors import InputError
from fem_slope.support.files import why_unwritten, write_atomically
from fem_slope.support.text import guess_encoding, read_bytes, text_of

UNDO_STEPS = 200


class StaleError(InputError):
    """What was to be changed has changed already."""


@lru_cache(maxsize=1)
def files_named(text: str, folder: Path) -> list[Path]:
    """None, if the text is not TOML."""
    try:
        return [path for _, path in named_paths(tables_of(text), folder)]
    except (InputError, RecursionError):
        return []


def _stamp(path: Path) -> tuple[int, int] | None:
    with suppress(OSError, InputError):
        require_within_reach(path)
        if path.is_file():
            return path.stat().st_mtime_ns, path.stat().st_size
    return None


class Document:
    """Hold `lock` around every use."""

    def __init__(self, path: Path) -> None:
        self.path, self.lock = path, threading.RLock()
        self._target = path.resolve()  # saving through a link must not replace the link
        self._stored = self._on_disk()
        self._saved = None if self._stored is None else text_of(self._stored, path, "case file")
        self.text = case_text(path.stem, 10, 30) if self._saved is None else self._saved
        self.revision = 0
        self.conflict: str | None = None
        """Why the file on disk can be neither taken up nor replaced."""
        self._stamps: dict[Path, tuple[int, int] | None] = {}
        self.undone: list[str] = []
        self.done: deque[str] = deque(maxlen=UNDO_STEPS)

    @property
    def is_saved(self) -> bool:
        return self.text == self._saved

    @property
    def has_edits(self) -> bool:
        """The template, untouched, has none."""
        return not self.is_saved and (self._saved is not None or self.revision > 0)

    def _on_disk(self) -> bytes | None:
        if self.path.resolve() != self._target:
            raise InputError(f"{self.path} now leads to another file; open the workbench again")
        return read_bytes(self._target, "case file") if self._target.exists() else None

    def edit(self, text: str) -> None:
        if text != self.text:
            self.done.append(self.text)
            self.text, self.undone, self.revision = text, [], self.revision + 1
            self._look_at_named_files()

    def undo(self) -> None:
        if self.done:
            self.undone.append(self.text)
            self.text, self.revision = self.done.pop(), self.revision + 1

    def redo(self) -> None:
        if self.undone:
            self.done.append(self.text)
            self.text, self.revision = self.undone.pop(), self.revision + 1

    def look_at_disk(self) -> None:
        """Take up a change that another program has made, unless that would lose edits."""
        self._look_at_named_files()
        try:
            content, self.conflict = self._on_disk(), None
            if content == self._stored:
                return
            if content is None:
                self._stored, self._saved, self.revision = None, None, self.revision + 1
            elif self.has_edits and text_of(content, self.path, "case file") != self.text:
                self.conflict = f"{self.path.name} has changed on disk, and there are unsaved edits here."
            else:
                self._take(content)
        except InputError as error:
            self.conflict = f"{error}."

    def _look_at_named_files(self) -> None:
        """A changed drawing or record makes a new revision, so that no answer from the old one stays."""
        earlier, self._stamps = (
            self._stamps,
            {path: _stamp(path) for path in files_named(self.text, self.path.parent)},
        )
        self.revision += any(earlier.get(path, stamp) != stamp for path, stamp in self._stamps.items())

    def _take(self, content: bytes) -> None:
        self.text = self._saved = text_of(content, self.path, "case file")
        self._stored, self.conflict, self.revision = content, None, self.revision + 1
        # Undoing a step from before would also undo the other program's change.
        self.done.clear()
        self.undone.clear()

    def reload(self) -> Path | None:
        """Take the file as it is on disk. Returns the copy that keeps any edits."""
        if (content := self._on_disk()) is None:
            return None
        text_of(content, self.path, "case file")
        copy = self.keep_edits()
        self._take(content)
        return copy

    def keep_edits(self) -> Path | None:
        if not self.has_edits:
            return None
        names = (self.path.with_name(f"{self.path.stem}.unsaved-{number}.toml") for number in count(1))
        copy = next(each for each in names if not each.exists())
        self._write(copy, self.text.encode())
        return copy

    def save(self) -> None:
        self.look_at_disk()
        if self.conflict:
            raise StaleError(f"Not saved. {self.conflict}")
        if self.is_saved:
            return
        content, schema = self._encoded(), self.path.with_name(SCHEMA_FILE)
        if self._stored is None and SCHEMA_FILE in self.text and not schema.exists():
            self._write(schema, schema_text().encode())
        self._write(self._target, content)
        self._stored, self._saved = content, self.text

    def _write(self, path: Path, content: bytes) -> None:
        try:
            mode = path.stat().st_mode if path.exists() else None
            if mode is not None and not mode & 0o222:
                raise InputError(f"{path} is read-only; allow writing to it, and save again")
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, content, mode)
        except OSError as error:
            raise InputError(f"cannot write {path}: {why_unwritten(error)}") from None

    def _encoded(self) -> bytes:
        """In the file's own encoding. A line that has not changed keeps its line end."""
        if self._stored is None or self._saved is None:
            return self.text.encode()
        encoding = guess_encoding(self._stored)
        if encoding in ("utf-16", "utf-32"):  # named by their byte order, they keep the mark as a character
            encoding += "-le" if self._stored.startswith(b"\xff\xfe") else "-be"
        raw = self._stored.decode(encoding)
        body = raw.removeprefix("\ufeff").rstrip("\x00\x1a")
        mark, padding = "\ufeff" * raw.startswith("\ufeff"), raw[len(raw.rstrip("\x00\x1a")) :]
        ends = re.findall(r"\r\r\n|\r\n?|\n", body) or ["\n"]
        old, new = self._saved.split("\n"), self.text.split("\n")
        kept = [max(set(ends), key=ends.count)] * len(new)
        for kind, start, stop, first, last in SequenceMatcher(None, old, new).get_opcodes():
            if kind in ("equal", "replace") and stop - start == last - first:
                kept[first : first + len(ends[start:stop])] = ends[start:stop]
        text = mark + "".join(map("".join, zip(new, [*kept[:-1], padding], strict=True)))
        # An older encoding is kept only if it can hold the text, and would be recognised again.
        content = text.encode(encoding, errors="replace")
        return (
            content
            if content.decode(guess_encoding(content), errors="replace").lstrip("\ufeff")
            == text.lstrip("\ufeff")
            else text.encode()
        )
