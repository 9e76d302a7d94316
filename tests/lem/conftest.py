import pytest

from fem_slope import load_case


@pytest.fixture(scope="session")
def published(root):
    """Load a published case by name, with keys changed."""
    return lambda name, changes=None: load_case(root / "fem_slope" / "published" / f"{name}.toml", changes)
