"""From a result to its report."""

from dataclasses import replace
from types import ModuleType

from fem_slope.report.content import Chapter, Report
from fem_slope.support.result import Result


def compose(result: Result) -> Report:
    report = page_for(result.kind).compose(result)
    if not result.unused_keys:
        return report
    unused = Chapter("Unused keys", [unused_keys_note(result)])
    return replace(report, chapters=[*report.chapters, unused])


def unused_keys_note(result: Result) -> str:
    return f"Keys that this analysis does not use: {', '.join(result.unused_keys)}."


def page_for(kind: str) -> ModuleType:
    """Only the page that is needed is loaded, since each brings its analysis with it."""
    page: ModuleType
    match kind:
        case "check":
            from fem_slope.report.pages import check as page
        case "comparison":
            from fem_slope.report.pages import comparison as page
        case "design":
            from fem_slope.report.pages import design as page
        case "exceedance":
            from fem_slope.report.pages import exceedance as page
        case "failure_probability":
            from fem_slope.report.pages import failure_probability as page
        case "laboratory":
            from fem_slope.report.pages import laboratory as page
        case "least_capacity":
            from fem_slope.report.pages import least_capacity as page
        case "limit_equilibrium":
            from fem_slope.report.pages import limit_equilibrium as page
        case "motion_measures":
            from fem_slope.report.pages import motion_measures as page
        case "required_fs":
            from fem_slope.report.pages import required_fs as page
        case "seepage":
            from fem_slope.report.pages import seepage as page
        case "sliding_block":
            from fem_slope.report.pages import sliding_block as page
        case "strength_reduction":
            from fem_slope.report.pages import strength_reduction as page
        case "sweep":
            from fem_slope.report.pages import sweep as page
        case "time_history":
            from fem_slope.report.pages import time_history as page
        case "verification":
            from fem_slope.report.pages import verification as page
        case _:
            raise KeyError(kind)
    return page
