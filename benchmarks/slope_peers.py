"""Solve ACADS 1(a) or a seepage with pyslope or xslope, and print the answer and the time as JSON.

The other benchmarks run this file with the Python of an environment that holds only the peers:

    python -m venv peers && peers/bin/pip install pyslope "xslope[fem]"
"""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MESH_SIZE = 1.5


def run_peer(python: str, job: str, *arguments: object) -> dict:
    """Run one job in the peers' environment."""
    finished = subprocess.run(
        [python, __file__, job, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | {"MPLBACKEND": "agg"},
    )
    if finished.returncode:
        sys.exit(f"{job} failed under {python}:\n{finished.stderr[-2000:]}")
    return json.loads(finished.stdout.splitlines()[-1])


def pyslope_bishop() -> dict:
    from pyslope import Material, Slope

    slope = Slope(height=10, angle=None, length=20)
    slope.set_materials(Material(unit_weight=20, friction_angle=19.6, cohesion=3, depth_to_bottom=15))
    slope.update_analysis_options(slices=50, iterations=10_000)
    start = time.perf_counter()
    slope.analyse_slope()
    return {"fs": slope.get_min_FOS(), "seconds": time.perf_counter() - start}


def _xslope_model() -> dict:
    from xslope.fileio import load_slope_data, save_slope_data_to_xlsx

    soil = {
        "name": "soil",
        "gamma": 20,
        "option": "mc",
        "c": 3,
        "phi": 19.6,
        "u": "none",
        "E": 1e5,
        "nu": 0.3,
    }
    model = {
        "unit_system": "si",
        "gamma_water": 9.81,
        "tcrack_depth": 0.0,
        "tcrack_water": 0.0,
        "k_seismic": 0.0,
        "max_depth": 20.0,
        "materials": [soil],
        "profile_lines": [{"mat_id": 0, "coords": [(20, 25), (30, 25), (50, 35), (70, 35)]}],
        # The start that xslope's manual advises: above the middle of the face, and through the toe.
        "circles": [{"Xo": 40.0, "Yo": 45.0, "Depth": 22.64}],
    }
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "acads-1a.xlsx")
        save_slope_data_to_xlsx(model, path)
        return load_slope_data(path)


def xslope_spencer() -> dict:
    from xslope.search import circular_search

    model = _xslope_model()
    start = time.perf_counter()
    found = circular_search(model, "spencer")[0]
    return {"fs": found[0]["FS"], "seconds": time.perf_counter() - start}


def xslope_strength_reduction() -> dict:
    from xslope.fem import build_fem_data, solve_ssrm
    from xslope.mesh import build_mesh_from_polygons, get_material_polygons

    model = _xslope_model()
    start = time.perf_counter()
    mesh = build_mesh_from_polygons(get_material_polygons(model), MESH_SIZE, element_type="tri6")
    found = solve_ssrm(build_fem_data(model, mesh), F_min=0.7, F_max=1.4, tolerance=0.01)
    return {"fs": found["FS"], "seconds": time.perf_counter() - start, "elements": len(mesh["elements"])}


def xslope_seepage(size: str) -> dict:
    """Duncan and Wright's slope, from the section to the heads: the best of three."""
    from xslope.mesh import build_mesh_from_polygons
    from xslope.seep import build_seep_data, run_seepage_analysis

    ground = [(0, 12.192), (36.576, 12.192), (60.96, 24.384), (134.112, 24.384)]
    sides = [[(0, 0), (0, 12.192)], [(134.112, 0), (134.112, 22.86)]]
    model = {
        "unit_system": "si",
        "gamma_water": 9.81,
        "materials": [{"name": "soil", "k1": 1e-6, "k2": 1e-6, "alpha": 0.0, "kr0": 1e-4, "h0": -0.25}],
        "seepage_bc": {
            "specified_heads": [{"head": side[1][1], "coords": side} for side in sides],
            "exit_face": ground,
        },
    }
    outline = {"coords": [*sides[1], *ground[::-1], (0, 0)], "mat_id": 0}
    times = []
    for _ in range(3):
        start = time.perf_counter()
        mesh = build_mesh_from_polygons([outline], float(size), element_type="tri3")
        meshed = time.perf_counter()
        found = run_seepage_analysis(build_seep_data(mesh, model, check_inputs=False))
        times.append((time.perf_counter() - start, time.perf_counter() - meshed))
    whole, solving = min(times)
    return {
        "discharge": found["flowrate"],
        "seconds": whole,
        "solving": solving,
        "elements": len(mesh["elements"]),
    }


if __name__ == "__main__":
    jobs = {
        job.__name__: job
        for job in (pyslope_bishop, xslope_spencer, xslope_strength_reduction, xslope_seepage)
    }
    with contextlib.redirect_stdout(sys.stderr):
        outcome = jobs[sys.argv[1]](*sys.argv[2:])
    print(json.dumps(outcome))
