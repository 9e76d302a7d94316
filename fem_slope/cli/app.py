"""The ``fem-slope`` program."""

import gc
import os
import pkgutil
import sys
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from fem_slope.cli import commands
from fem_slope.cli.common import opened_cases
from fem_slope.support.collector import collect_seldom
from fem_slope.support.errors import ConvergenceError, InputError
from fem_slope.support.forking import allow_forks
from fem_slope.support.version import VERSION


def _show_version(asked: bool) -> None:
    if asked:
        print(f"fem-slope {VERSION}")
        raise typer.Exit


def _about(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Seismic stability and reliability of slopes. Start with: fem-slope new NAME

    Exit status: 0 done, 2 bad input, 3 the analysis did not converge.
    """


def program() -> None:
    """`main` in a process of its own."""
    gc.disable()  # until `finish` has the analysis in hand
    collect_seldom()
    allow_forks()
    main()


def main(arguments: list[str] | None = None) -> None:
    # The kernels use the cores themselves; idle BLAS threads would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    app = typer.Typer(
        add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
    )
    app.callback()(_about)
    for module in pkgutil.iter_modules(commands.__path__):
        app.command(module.name.replace("_", "-"))(
            import_module(f"{commands.__name__}.{module.name}").command
        )
    opened_cases.clear()
    try:
        app(arguments, prog_name="fem-slope")
    except InputError as error:
        _fail(error, 2)
    except ConvergenceError as error:
        _fail(error, 3)
    except MemoryError:
        _fail(InputError("not enough memory; use a larger mesh.size or fewer samples"), 2)


def _fail(error: Exception, status: int) -> NoReturn:
    source = "".join(f"{path}: " for path in opened_cases[-1:] if str(path) not in str(error))
    print(f"Error: {source}{error}", file=sys.stderr)
    sys.exit(status)
