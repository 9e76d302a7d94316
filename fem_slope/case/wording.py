"""A case's loading, and the surfaces that an analysis kept to, in words."""

from collections.abc import Sequence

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


def scope_of(case: Case, limits: Sequence[str]) -> tuple[str, ...]:
    """What a verdict must carry if the user kept the analysis to some surfaces. `limits` are its search's."""
    if not limits:
        given = case.surface.circle or case.surface.polyline
        return ("Only the given surface was analysed; another may be weaker.",) * bool(given)
    narrowed = any(each.startswith(("beyond which", "only the circle")) for each in limits)
    return (f"The search covered {', '.join(limits)}.",) * narrowed
