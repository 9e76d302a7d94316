"""Run Gmsh on a script, apart from any session of Gmsh that the calling program has open."""

import ctypes
import io
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import numpy as np

from fem_slope.case.readers.msh import read_msh
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.errors import InputError

INSTALL = (
    "install it with `pip install gmsh` and, on Debian or Ubuntu, "
    "`sudo apt-get install libglu1-mesa libxcursor1 libxft2 libxinerama1`; on Linux for ARM, "
    "`sudo apt-get install gmsh`. Or give a mesh of your own as mesh.file"
)
_TRIANGLE = 2

_lock = threading.Lock()


def run_gmsh(script: str) -> tuple[Floats, Ints]:
    """The points and triangles."""
    try:
        with tempfile.TemporaryDirectory() as folder, _lock:
            source = Path(folder, "section.geo")
            source.write_text(script)
            return _mesh(source)
    except OSError as error:
        raise InputError(
            f"cannot write Gmsh's script to a temporary folder ({error.strerror}); "
            "free some space there, or name another in the variable TMPDIR"
        ) from None


def _mesh(source: Path) -> tuple[Floats, Ints]:
    try:
        import gmsh
    except (ImportError, OSError) as error:
        return _by_program(source, error)
    # Gmsh has hundreds of options, and one set of them for the whole process.
    return _in_another_process(source) if gmsh.isInitialized() else _by_library(source)


def _by_library(source: Path) -> tuple[Floats, Ints]:
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    _ignore_broken_pipes()
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.merge(str(source))
        gmsh.model.mesh.generate(2)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        corners = gmsh.model.mesh.getElementsByType(_TRIANGLE)[1]
    except Exception as error:  # gmsh raises nothing narrower
        raise InputError(f"Gmsh could not mesh the regions ({error}); remove slivers") from None
    finally:
        gmsh.finalize()
    used, triangles = np.unique(corners, return_inverse=True)
    order = np.argsort(tags)
    points = coordinates.reshape(-1, 3)[order[np.searchsorted(tags[order], used)], :2]
    return points, triangles.reshape(-1, 3).astype(np.int64)


def _in_another_process(source: Path) -> tuple[Floats, Ints]:
    done = subprocess.run(
        [sys.executable, "-m", __name__, source],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        capture_output=True,
        check=False,
    )
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(reason or "Gmsh stopped while meshing; remove slivers, or try another mesh.size")
    with np.load(io.BytesIO(done.stdout)) as arrays:
        return arrays["points"], arrays["triangles"]


def _by_program(source: Path, error: Exception) -> tuple[Floats, Ints]:
    target = source.with_suffix(".msh")
    if program := shutil.which("gmsh"):
        # The user's saved options lie in the home folder.
        home = os.environ | {"GMSH_HOME": str(source.parent)}
        subprocess.run([program, "-2", source, "-o", target], env=home, capture_output=True, check=False)
    if not target.exists():
        raise InputError(f"meshing this section needs Gmsh, which did not load ({error}); {INSTALL}")
    return read_msh(target).mesh[:2]


def _ignore_broken_pipes() -> None:
    """Gmsh undoes this setting of Python's, after which writing to a closed socket kills the process.

    The signal module would refuse off the main thread.
    """
    if hasattr(signal, "SIGPIPE") and signal.getsignal(signal.SIGPIPE) is signal.SIG_IGN:
        ctypes.pythonapi.PyOS_setsig(signal.SIGPIPE.value, ctypes.c_void_p(signal.SIG_IGN.value))


if __name__ == "__main__":
    try:
        nodes, cells = _by_library(Path(sys.argv[1]))
    except InputError as refusal:
        sys.exit(str(refusal))
    packed = io.BytesIO()
    np.savez(packed, points=nodes, triangles=cells)
    sys.stdout.buffer.write(packed.getvalue())
