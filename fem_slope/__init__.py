"""Seismic stability and reliability of slopes.

The names in ``__init__.pyi`` are the whole public API; the subpackages may change. Each loads on first use,
so that importing this package costs nothing.
"""

from typing import Any

import lazy_loader

from fem_slope.support import notebook as _notebook
from fem_slope.support.version import VERSION

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__version__ = VERSION


def _notebook_view(result: Any) -> str:
    from fem_slope.report.files.html import notebook_view

    return notebook_view(result)


_notebook.view = _notebook_view
