"""Store the mesh of a case here, so that it runs where Gmsh does not: python meshes/store.py CASE..."""

import sys
from pathlib import Path

import meshio
import numpy as np

from fem_slope import load_case
from fem_slope.ground.stiffness import wave_speeds
from fem_slope.mesh.sizes import element_size
from fem_slope.mesh.triangulation import geometry_script, signature, triangulate
from fem_slope.motion.shaking import build_shaking

for path in map(Path, sys.argv[1:]):
    case = load_case(path)
    size = element_size(case, build_shaking(case.motion, case.dynamics.time_step), wave_speeds(case))
    points, triangles, material = triangulate(case, size)
    mesh = meshio.Mesh(
        np.pad(points, ((0, 0), (0, 1))),
        [("triangle", triangles)],
        cell_data={"gmsh:physical": [material + 1], "gmsh:geometrical": [material + 1]},
        field_data={name: np.array([tag, 2]) for tag, name in enumerate(case.materials, 1)},
    )
    target = Path(__file__).parent / f"{path.stem}.{signature(*geometry_script(case, size))}.msh"
    meshio.gmsh.write(target, mesh, "2.2", binary=False)
    print(f"{target.name}: {len(triangles):,} triangles")
