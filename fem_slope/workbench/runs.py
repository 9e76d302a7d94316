"""The runs of a case. Each has a folder of its own, with a copy of the case that repeats it."""

import json
import re
import shlex
import threading
from pathlib import Path
from typing import Any

from fem_slope.case.editing.tables import differences, rebase
from fem_slope.case.editing.text import rewritten
from fem_slope.case.loading import tables_of
from fem_slope.report.files.folder import SUMMARY, WORD, load_result
from fem_slope.support.errors import InputError
from fem_slope.support.files import why_unwritten, write_atomically
from fem_slope.support.text import read_text
from fem_slope.workbench.commands import COMMANDS, flags_of
from fem_slope.workbench.folder import inside
from fem_slope.workbench.jobs import CommandProcess

RESULTS, ARGUMENTS = "results", "command.json"
MOST_RUNNING = 3


class Runs:
    def __init__(self, case: Path) -> None:
        self._case, self._folder = case, case.parent
        self._pattern = re.compile(rf"{re.escape(case.stem)}-(\d+)-({'|'.join(COMMANDS)})")
        self._jobs: dict[str, CommandProcess] = {}
        self._lock = threading.Lock()

    def _names(self) -> dict[int, str]:
        found = (self._pattern.fullmatch(each.name) for each in (self._folder / RESULTS).glob("*"))
        return {int(each[1]): each[0] for each in found if each}

    def file(self, name: str, file: str) -> Path:
        if (
            not self._pattern.fullmatch(name)
            or not (path := inside(self._folder, RESULTS, name, file)).is_file()
        ):
            raise FileNotFoundError(file)
        return path

    def _arguments(self, name: str) -> list[str]:
        try:
            return list(map(str, json.loads(self.file(name, ARGUMENTS).read_bytes())))
        except (OSError, ValueError, TypeError):
            return []

    def start(self, command: str, options: dict[str, Any], text: str) -> str:
        flags, tables = flags_of(command, options), tables_of(text)
        with self._lock:
            if sum(job.is_running for job in self._jobs.values()) >= MOST_RUNNING:
                raise InputError(f"{MOST_RUNNING} jobs are running; wait for one, or cancel it")
            name = f"{self._case.stem}-{max(self._names(), default=0) + 1}-{command}"
            folder, place = inside(self._folder, RESULTS, name), f"{RESULTS}/{name}"
            rebase(tables, self._folder, folder)
            arguments = [command, f"{place}/{self._case.name}", *flags, "--out", place]
            try:
                folder.mkdir(parents=True)
                write_atomically(folder / self._case.name, rewritten(text, tables).encode())
                write_atomically(folder / ARGUMENTS, json.dumps(arguments).encode())
            except OSError as error:
                raise InputError(f"cannot write to {folder}: {why_unwritten(error)}") from None
            self._jobs[name] = CommandProcess(arguments, self._folder)
        return name

    def cancel(self, name: str) -> None:
        if job := self._jobs.get(name):
            job.cancel()

    def cancel_all(self) -> None:
        for name in list(self._jobs):
            self.cancel(name)

    def listing(self) -> list[dict[str, Any]]:
        """The latest first."""
        return [self._entry(number, name) for number, name in sorted(self._names().items(), reverse=True)]

    def _entry(self, number: int, name: str) -> dict[str, Any]:
        job, arguments = self._jobs.get(name), self._arguments(name)
        title = COMMANDS[self._pattern.fullmatch(name)[2]][0]  # type: ignore[index]
        entry = {
            "name": name,
            "title": f"{number}. {title}",
            "command": shlex.join(["fem-slope", *arguments]),
        }
        if job and job.is_running:
            return entry | {"status": "running", "message": job.step, "share": job.share}
        if (self._folder / RESULTS / name / SUMMARY).is_file():
            return entry | {"status": "done"}
        if job and not job.cancelled:
            return entry | {"status": "failed", "message": job.fault}
        return entry | {"status": "cancelled" if job else "unfinished"}

    def write_word(self, name: str) -> None:
        place = self.file(name, SUMMARY).parent
        if not (place / WORD).is_file():
            job = CommandProcess(["report", f"{RESULTS}/{name}", "--word"], self._folder)
            job.wait()
            if job.fault:
                raise InputError(job.fault)

    def differences(self, first: str, second: str) -> list[tuple[str, str, str]]:
        return list(differences(self._inputs(first), self._inputs(second)))

    def _inputs(self, name: str) -> dict[str, Any]:
        case, arguments = self.file(name, self._case.name), self._arguments(name)
        source = load_result(case.parent).provenance
        files = (
            {f"SHA-256 of {Path(each.path).name}": each.sha256[:12] for each in source.files[1:]}
            if source
            else {}
        )
        return {
            "command": " ".join(arguments[:1] + arguments[2:-2]),
            **tables_of(read_text(case, "case file")),
            **files,
        }
