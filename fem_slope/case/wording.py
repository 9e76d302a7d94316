"""A case's loading, in words."""

from fem_slope.case.model import Case


def loading_of(case: Case, drawn_down: bool = True) -> str:
    """What acts on a slope besides gravity, as words that follow its Fs; none if nothing does."""
    seismic = case.pseudo_static
    words = ["after the drawdown"] * bool(drawn_down and case.drawdown)
    words += {"after-shaking": ["after the shaking"], "seismic": ["on its seismic strength"]}.get(
        seismic.strength or "", []
    )
    words += [f"under kh = {seismic.kh:g} and kv = {seismic.kv:g}"] * bool(seismic.kh or seismic.kv)
    return " and ".join(words)
