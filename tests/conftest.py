import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from fem_slope.cli.app import main

ROOT = Path(__file__).parent.parent


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run fem-slope in this process, from an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Finished(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def motions():
    """A folder of real strong-motion files, which are not ours to ship."""
    folder = ROOT.parent / "shared" / "motions"
    if not folder.is_dir():
        pytest.skip("no folder of real records")
    return folder
