import os
import subprocess
import sys

import pytest

import fem_slope


def python(code, **options):
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=False, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_import_and_help_load_nothing_heavy():
    code = """
import sys, fem_slope
from fem_slope.cli.app import main
try:
    main(["--help"])
finally:
    print("loaded:", {"numpy", "numba", "gmsh", "matplotlib", "pydantic"} & set(sys.modules))
"""
    assert "loaded: set()" in python(code)


def test_every_public_name_loads_and_is_described():
    for name in fem_slope.__all__:
        assert getattr(fem_slope, name).__doc__, name
    with pytest.raises(AttributeError):
        fem_slope.nothing  # noqa: B018


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "__pycache__").write_text("a file, so that no folder can be made")
    (tmp_path / "twice.py").write_text(
        "from fem_slope.support.compiled import kernel\ntwice = kernel(lambda x: 2 * x)"
    )
    blocked = dict.fromkeys(["XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(tmp_path / "__pycache__" / "below"))
    assert (
        python("from twice import twice; print(twice(21))", cwd=tmp_path, env=os.environ | blocked) == "42\n"
    )
