"""How a result shows in a notebook. The package's front end, which may reach the reports, sets it."""

from collections.abc import Callable
from typing import Any

view: Callable[[Any], str] = repr
