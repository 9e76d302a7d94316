import copy
import gc
import hashlib
import json
import os
import pickle
import shutil
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

import fem_slope
from fem_slope.cli.app import main

ROOT = Path(__file__).parent.parent
# The workers fill the cores, so idle BLAS threads would only spin; and numba makes a great many objects.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)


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


QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture
def browser():
    """A page of laptop size in headless Chromium, what its console has said, and what it has asked for."""
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None and not os.environ.get("CI"):
        pytest.skip("no Chromium on PATH")
    from playwright.sync_api import sync_playwright

    problems, requests = [], []
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=QUIET)
        page = chromium.new_page(viewport={"width": 1366, "height": 680})
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        yield page, problems, requests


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


SOIL = {
    "unit_weight": 20,
    "youngs_modulus": 50_000,
    "poissons_ratio": 0.3,
    "cohesion": 12,
    "friction_angle": 25,
}


@pytest.fixture(scope="session")
def slope():
    """Make a small slope under 3 s of El Centro, with changes by dotted key."""
    from fem_slope import Case

    case = Case(
        materials={"soil": SOIL | {"cohesion": {"mean": 12, "cov": 0.3}}},
        regions=[{"material": "soil", "polygon": [[0, 0], [40, 0], [40, 13], [26, 13], [12, 5], [0, 5]]}],
        mesh={"size": 2.0},
        motion={"horizontal": "el-centro-180", "vertical": "el-centro-up", "pga": 0.3, "duration": 3},
        reliability={"samples": 20_000},
        monitors={"crest": [26, 13]},
    )
    return lambda changes=None: case.updated(changes or {})


def mirrored(case):
    """The same problem facing the other way, with the record reversed to match."""

    def flip(points):
        return [[-x, y] for x, y in points]

    changes = {f"regions.{n}.polygon": flip(region.polygon) for n, region in enumerate(case.regions)}
    changes |= {f"loads.{n}.x": [-x for x in load.x] for n, load in enumerate(case.loads)}
    for n, member in enumerate(case.reinforcement):
        changes[f"reinforcement.{n}.head"], changes[f"reinforcement.{n}.tip"] = flip(
            [member.head, member.tip]
        )
    for n, load in enumerate(case.line_loads):
        changes[f"line_loads.{n}.at"], changes[f"line_loads.{n}.force"] = flip([load.at, load.force])
    changes["monitors"] = dict(zip(case.monitors, flip(case.monitors.values()), strict=True))
    if case.water and case.water.table:
        changes["water.table"] = flip(case.water.table)
    if case.drawdown:
        changes["drawdown.table"] = flip(case.drawdown.table)
    if case.seepage:
        changes["seepage.heads"] = [{"along": flip(e.along), "head": e.head} for e in case.seepage.heads]
        changes["seepage.faces"] = case.seepage.faces and [flip(each) for each in case.seepage.faces]
    for name, material in case.materials.items():
        if material.water_table:
            changes[f"materials.{name}.water_table"] = flip(material.water_table)
        if material.anisotropy:
            changes[f"materials.{name}.anisotropy.angle"] = -material.anisotropy.angle
    for key in ("entry", "exit"):
        if ends := getattr(case.surface, key):
            changes[f"surface.{key}"] = [-x for x in ends]
    if case.motion:
        changes["motion.polarity"] = "reversed"
    if case.surface.circle:
        changes["surface.circle.x"] = -case.surface.circle.x
    if case.surface.polyline:
        changes["surface.polyline"] = flip(case.surface.polyline)
    if case.surface.slides_toward:
        changes["surface.slides_toward"] = "right" if case.surface.slides_toward == "left" else "left"
    return case.updated(changes)


@dataclass
class Facing:
    """Loads a slope of tests/data/slopes, or a published one. `sign` turns x back to the way it was drawn."""

    sign: int

    def __call__(self, name, changes=None):
        folder = ROOT / "tests" / "data" / "slopes"
        folder = folder if (folder / f"{name}.toml").exists() else ROOT / "fem_slope" / "published"
        return self.turn(fem_slope.load_case(folder / f"{name}.toml", changes or {}))

    def turn(self, case):
        return case if self.sign > 0 else mirrored(case)


@pytest.fixture(scope="session", params=[1, -1], ids=["as-drawn", "mirrored"])
def facing(request):
    return Facing(request.param)


@pytest.fixture(scope="session")
def drawn():
    return Facing(1)


@pytest.fixture(scope="session")
def findings():
    """The sentences that the terminal and the report open with."""
    from fem_slope.report.composing import compose

    return lambda result: list(compose(result).findings)


@pytest.fixture(scope="session")
def shaken(slope):
    from fem_slope import time_history

    return time_history(slope())


@pytest.fixture(scope="session")
def layer():
    """Make a level layer 20 m deep and 10 m wide, too strong to yield."""
    from fem_slope import Case

    case = Case(
        materials={
            "soil": SOIL | {"cohesion": 5_000},
            "rock": SOIL | {"unit_weight": 23, "youngs_modulus": 900_000},
        },
        regions=[{"material": "soil", "polygon": [[0, 0], [10, 0], [10, 20], [0, 20]]}],
        mesh={"size": 2.0},
        monitors={"left": [0, 20], "centre": [5, 20], "right": [10, 20]},
    )
    return lambda changes=None: case.updated(changes or {})


@pytest.fixture(scope="session")
def shake():
    """Shake a case with arrays in g. Gives the monitors' displacement and acceleration, and the end state."""
    import numpy as np

    from fem_slope import Shaking
    from fem_slope.fem.dynamics import Dynamics
    from fem_slope.fem.laws.strength import mean_strength
    from fem_slope.mesh.triangulation import triangulate

    def run(case, dt, horizontal, vertical=None):
        dynamics = Dynamics(case, triangulate(case, case.mesh.size))
        strength = mean_strength(case, dynamics.model)
        record = Shaking(dt, horizontal, 0 * horizontal if vertical is None else vertical)
        rows = []
        for stepper in dynamics.steps(strength, dynamics.gravity(strength), record):
            rows.append([dynamics.monitor_displacement(stepper), dynamics.monitor_acceleration(stepper)])
        return *np.array(rows).transpose(1, 0, 2, 3), stepper

    return run


def pytest_sessionstart():
    """Where Gmsh does not load, skip what must mesh. CI installs Gmsh, so there it is a failure."""
    from fem_slope.mesh import triangulation as mesh
    from fem_slope.mesh.gmsh_runner import INSTALL

    run = mesh.run_gmsh

    def run_or_skip(script):
        try:
            return run(script)
        except fem_slope.InputError as error:
            if INSTALL in str(error) and "without_gmsh" not in os.environ["PYTEST_CURRENT_TEST"]:
                pytest.skip(f"Gmsh does not load; {INSTALL}")
            raise

    if not os.environ.get("CI"):
        mesh.run_gmsh = run_or_skip


def pytest_addoption(parser):
    parser.addoption("--both-ways", action="store_true", help="run slow tests on slopes facing either way")
    parser.addoption("--thorough", action="store_true", help="run every test, and both ways")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--thorough"):
        return
    left = {item for item in items if item.get_closest_marker("thorough")}
    if not config.getoption("--both-ways"):
        left |= {
            item
            for item in items
            if item.get_closest_marker("one_way") and item.callspec.params["facing"] > 0
        }
    config.hook.pytest_deselected(items=list(left))
    items[:] = [item for item in items if item not in left]


@pytest.fixture(scope="session", autouse=True)
def _share_the_compiling(request, slope):
    """In a full run, two workers would each compile every kernel. Here each does half, for the cache."""
    worker = os.environ.get("PYTEST_XDIST_WORKER")
    if len(request.session.items) < 1000 or worker not in ("gw0", "gw1"):
        return
    plain = slope({"mesh.size": 5.0, "motion.duration": 0.1, "reliability.samples": 20})
    modelled = plain.updated({"materials.soil.cohesion_gradient": {"rate": 1}})
    with suppress(pytest.skip.Exception):
        if worker == "gw0":
            fem_slope.time_history(plain)
        else:
            for case in (modelled, plain):
                fem_slope.limit_equilibrium(case)
                fem_slope.failure_probability(case, search="general")


@pytest.fixture(scope="session", autouse=True)
def _search_each_face_once(request):
    """Many tests shake one slope in different ways, and each run would search it anew. A search depends only
    on the numbers that its kernels get and on the geometry, so its answer is kept under those."""
    from fem_slope.ground.properties import mean_properties
    from fem_slope.lem.search.faces import FaceSearch

    run, known = FaceSearch.run, {}

    def remembered(face, general=False, thorough=True):
        problem = face.problem._replace(slices=None, nodes=None, outline=None, restraints=None)
        beds = [each.anisotropy for each in face.case.materials.values()]
        geometry = face.case.section.regions, repr([beds, face.case.surface])
        given = problem, mean_properties(face.case), geometry, general, thorough
        key = hashlib.sha256(pickle.dumps(given)).digest()
        if key not in known:
            known[key] = replace(run(face, general, thorough), face=None)
        return replace(copy.deepcopy(known[key]), face=face)

    with pytest.MonkeyPatch.context() as patch:
        if not request.config.getoption("--thorough"):
            patch.setattr(FaceSearch, "run", remembered)
        yield
