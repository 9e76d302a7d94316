import os
import re
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter

import grimp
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


def test_no_modules_import_each_other():
    graph = grimp.build_graph("fem_slope", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) > 100  # it raises on a circle


def test_only_the_front_ends_reach_a_module_by_its_name(root):
    sources = [path for path in root.glob("fem_slope/**/*.py") if "cli" not in path.parts]
    assert [path.name for path in sources if "import_module" in path.read_text("utf-8")] == []


def test_no_two_classes_share_a_name(root):
    text = "".join(path.read_text("utf-8") for path in root.glob("fem_slope/**/*.py"))
    assert [name for name, count in Counter(re.findall(r"(?m)^class (\w+)", text)).items() if count > 1] == []
