"""What a time history's report says of water: the seepage, the excess pressure, and the slope afterwards."""

from collections.abc import Iterator
from functools import partial

from fem_slope.analyses.time_history.after_shaking import may_flow
from fem_slope.analyses.time_history.result import TimeHistory
from fem_slope.case.settings import LINEAR
from fem_slope.report.content import Chapter, Picture, Table, number
from fem_slope.report.figures.excess import draw_build_up, draw_spread
from fem_slope.report.figures.history import plastic_response
from fem_slope.report.figures.section import section_height

CAVEAT = (
    "Cycles of shear are counted at each point, and its strength falls as ru rises. Nothing drains or "
    "dilates, and the soil keeps its stiffness. The method errs on the safe side."
)
SHIELDS = (
    "Weakened soil passes on less shear, so ru stalls, and a liquefied layer shields those above it. ru from "
    "elastic stresses has no such relief, and is usually higher"
)


def excess_findings(result: TimeHistory) -> Iterator[str]:
    shown = plastic_response(result)
    after = result.responses[shown].after_shaking
    if after and may_flow(result.case):
        way = f", sliding {after.surface.slides_toward}" if after.surface else ""
        verdict = (
            "This is a flow failure: the slope cannot stand" if after.flow_failure else "The slope stands"
        )
        if result.responses[shown].flows and not after.flow_failure:
            verdict = "A flow failure lies beyond the limits of [surface]. Within them the slope stands"
        others = [f"{number(fs)} to the {face}" for face, fs in after.faces.items() if fs != after.fs]
        elsewhere = f" The least elsewhere is {' and '.join(others)}." if others else ""
        yield f"{verdict} after the shaking, when its Fs is {number(after.fs)}{way}.{elsewhere}"
        for name, each in result.responses.items():
            if (other := each.after_shaking) and other.flow_failure != after.flow_failure:
                yield (
                    f"The verdict is in doubt: on the strength that the {name} response leaves, Fs is "
                    f"{number(other.fs)}, and the slope {'flows' if other.flow_failure else 'stands'}."
                )
    shares = [
        f"{each.liquefied[-1]:.0%} in the {name} response"
        for name, each in result.responses.items()
        if each.liquefied is not None
    ]
    if shares:
        yield f"Of the soil that can liquefy, the share that reaches ru = 0.7 is {' and '.join(shares)}."


def excess_chapters(result: TimeHistory) -> Iterator[Chapter]:
    blocks: list[str | Table | Picture] = []
    responses = result.responses
    if any(each.liquefied is not None for each in responses.values()):
        linear = any(name in LINEAR for name in responses)
        height = len(responses) * (section_height(result.case) - 0.9) + 0.9
        blocks += [
            f"{CAVEAT} {SHIELDS}" + ("." if linear else '; add "elastic" to dynamics.models to see it.'),
            Picture(
                "excess",
                "The excess pore pressure ratio ru at the end.",
                partial(draw_spread, result=result),
                height,
            ),
            Picture("build-up", "How ru builds up.", partial(draw_build_up, result=result), 2.8),
        ]
    if may_flow(result.case):
        rows = [
            [name, number(after.fs), *(number(after.faces.get(way)) for way in ("left", "right"))]
            + ["flow failure" if after.flow_failure else "stands"]
            for name, each in responses.items()
            if (after := each.after_shaking)
        ]
        caption = (
            "By the lower of Spencer's and Bishop's methods, with the pore pressure at rest and each seismic "
            "strength. Soil with ru of 0.7 or more has only its liquefied strength."
        )
        blocks.append(
            Table(
                ["Response", "Fs afterwards", "Least, to the left", "To the right", "Verdict"], rows, caption
            )
        )
    if blocks:
        yield Chapter("Excess pore pressure, and the slope afterwards", blocks)
