"""What a time history says of each criterion."""

from collections.abc import Iterable, Mapping

from fem_slope.analyses.time_history.block_comparison import BlockComparison
from fem_slope.analyses.time_history.doubts import WELL_ABOVE_YIELD
from fem_slope.analyses.time_history.response import Response
from fem_slope.case.settings import LINEAR
from fem_slope.support.verdict import Assessment

Notes = tuple[str, ...]


def static_fs(fs: float, by_slices: Iterable[float | None], notes: Notes) -> dict[str, Assessment]:
    values = [fs, *(each for each in by_slices if each is not None)]
    if len(values) == 1:
        return {"static_fs": Assessment(fs, "From the finite elements' stresses", notes)}
    basis = "From the finite elements' stresses; the range takes in the methods of slices"
    return {"static_fs": Assessment(fs, basis, notes, (min(values), max(values)))}


def shaken_fs(responses: Mapping[str, Response], notes: Notes) -> dict[str, Assessment]:
    name, first = next(iter(responses.items()))
    basis, interval = f"The least Fs(t) of the {name} response, at {first.fs_min_time:.2f} s", None
    if name not in LINEAR and first.fs_min < WELL_ABOVE_YIELD:
        basis += (
            ". Soil that yields holds this near 1 however hard it is shaken: judge it by its displacement"
        )
        interval = 0.0, first.fs_min
    found = {"seismic_fs": Assessment(first.fs_min, basis, notes, interval)}
    after = {name: each.after_shaking for name, each in responses.items() if each.after_shaking}
    if after:
        # Linear soil carries more stress, and so overstates the pore pressure.
        kept = [each for name, each in after.items() if name not in LINEAR] or after.values()
        least = min(min([each.fs, *each.faces.values()]) for each in kept)
        basis = "By slices on any face, on the strength that the shaking leaves"
        found["after_shaking_fs"] = Assessment(least, basis, notes)
    return found


def displacement_of(
    responses: Mapping[str, Response], block: BlockComparison | None, notes: Notes
) -> dict[str, Assessment]:
    moved = {name: each.largest_displacement for name, each in responses.items() if name not in LINEAR}
    if moved:
        name = max(moved, key=moved.__getitem__)
        basis = f"The largest in the section, at the end of the {name} response"
        flow = f"The {name} response ends in a flow failure"
        return {"displacement": Assessment(moved[name], flow if responses[name].flows else basis, notes)}
    if any(each.flows for each in responses.values()):
        return {"displacement": Assessment(float("inf"), "The shaking ends in a flow failure", notes)}
    if block is None or block.decoupled is None:
        return {}
    basis = f"By a block that the {block.decoupled_by} response drives"
    return {"displacement": Assessment(block.decoupled, basis, notes)}
