import pytest

import fem_slope
from fem_slope.analyses.following import follow


@pytest.mark.parametrize(("name", "published"), [("acads-1c", 1.375), ("acads-3b-given-surface", 1.28)])
def test_the_quick_search_gives_a_published_fs(drawn, name, published):
    assert follow(drawn(name), "spencer")[0] == pytest.approx(published, rel=0.01)


def test_it_keeps_to_a_seam_through_an_edit(facing):
    before, after = facing("acads-3a-weak-layer"), facing("acads-3a-weak-layer", {"pseudo_static.kh": 0.05})
    full = fem_slope.limit_equilibrium(after)
    for last in (None, follow(before, "spencer")[1]):
        fs, surface = follow(after, "spencer", last)
        assert surface.circle is None
        assert fs == pytest.approx(full.fs, rel=0.02)
