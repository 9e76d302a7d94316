"""Files for ParaView."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from fem_slope.analyses.time_history.response import Response
from fem_slope.analyses.time_history.result import TimeHistory
from fem_slope.case.section import Triangulation


def field_files(result: TimeHistory) -> dict[str, Callable[[], str | bytes]]:
    """For each response, a VTU file for each frame with stresses, and a PVD file that lists them by time."""
    files: dict[str, Callable[[], str | bytes]] = {}
    for name, response in result.responses.items():
        frames, entries = response.frames, []
        for number, frame in enumerate(frames.stress_frames):
            files[f"fields/{name}.{number:02}.vtu"] = partial(_vtu, result.mesh, response, number)
            entries.append(
                f'<DataSet timestep="{response.time[frames.steps[frame]]:.9g}" '
                f'file="{name}.{number:02}.vtu"/>\n'
            )
        index = (
            '<?xml version="1.0"?>\n<VTKFile type="Collection" '
            f'version="0.1">\n<Collection>\n{"".join(entries)}</Collection>\n</VTKFile>\n'
        )
        files[f"fields/{name}.pvd"] = index.encode
    return files


def _vtu(mesh: Triangulation, response: Response, number: int) -> bytes:
    import meshio

    frames = response.frames
    frame = frames.stress_frames[number]
    points, displacement = (
        np.pad(values, ((0, 0), (0, 1))) for values in (mesh.points, frames.displacement[frame])
    )
    cells = {
        f"stress_{part}": values
        for part, values in zip(("xx", "yy", "zz", "xy"), frames.stress[number].T, strict=True)
    }
    cells |= {"plastic_strain": frames.plastic_strain[frame], "material": mesh.material.astype(np.int32)}
    if frames.ru is not None:
        cells["ru"] = frames.ru[frame]
    if peaks := response.peaks:
        cells["peak_strain"] = peaks.strain
    if site := response.site:
        cells |= {key: getattr(site, key).astype(np.float32) for key in ("peak_strain", "modulus", "damping")}
    content = meshio.Mesh(
        points,
        [("triangle", mesh.triangles.astype(np.int32))],
        {"displacement": displacement} | ({"peak_acceleration": peaks.acceleration} if peaks else {}),
        {name: [values] for name, values in cells.items()},
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "frame.vtu")
        meshio.vtu.write(path, content, compression=None)
        return path.read_bytes()
