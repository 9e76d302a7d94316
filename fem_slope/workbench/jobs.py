"""One command in a process of its own, with its progress."""

import os
import re
import signal
import subprocess
import sys
import threading
from collections import deque
from contextlib import suppress
from pathlib import Path

from fem_slope.support.progress import LOG_INTERVAL_VARIABLE

PATIENCE = 3.0  # seconds that a job has to tidy up, once it is cancelled
_PROGRESS = re.compile(r"(.*?)(?: \.\.\.|: ([\d,]+) of ([\d,]+)(, .*)?)")


class CommandProcess:
    def __init__(self, arguments: list[str], folder: Path) -> None:
        self.step: str = "Starting"
        self.share: float | None = None
        self.cancelled = False
        self._said: deque[str] = deque(maxlen=20)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "fem_slope", *arguments],  # -P: import nothing from the folder
            cwd=folder,
            env=os.environ | {LOG_INTERVAL_VARIABLE: "0.25", "PYTHONIOENCODING": "utf-8"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def _listen(self) -> None:
        assert self._process.stderr is not None
        with self._process.stderr as lines:
            for line in map(str.rstrip, lines):
                if found := _PROGRESS.fullmatch(line):
                    done, total = (int((each or "0").replace(",", "")) for each in found.group(2, 3))
                    self.step, self.share = found[1] + (found[4] or ""), done / total if total else None
                elif not line.startswith("Warning: "):
                    self._said.append(line)

    def _watch(self) -> None:
        """The workers of a job that was killed must not go on without it."""
        if self._process.wait():
            self._signal(kill=True)
        self._listener.join(PATIENCE)

    def _signal(self, kill: bool) -> None:
        with suppress(OSError):
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL if kill else signal.SIGINT)

    @property
    def is_running(self) -> bool:
        return self._watcher.is_alive()

    @property
    def fault(self) -> str | None:
        """Why it has ended with no result."""
        if self.is_running or not (status := self._process.returncode):
            return None
        if status < 0:
            return f"The job was stopped by signal {-status}, as when memory runs out. Run it again."
        return "\n".join(self._said).removeprefix("Error: ") or f"The job ended with status {status}."

    def wait(self) -> None:
        self._watcher.join()

    def cancel(self) -> None:
        if self.is_running:
            self.cancelled = True
            self._signal(kill=False)
            self._watcher.join(PATIENCE)
            if self.is_running:
                self._signal(kill=True)
                self.wait()
