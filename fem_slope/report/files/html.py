"""Render a report as one HTML file that needs no network."""

import base64
from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from fem_slope.report.composing import compose
from fem_slope.report.content import Picture, Report
from fem_slope.report.figures.style import draw_files
from fem_slope.report.files.formats import json_text
from fem_slope.support.result import Result
from fem_slope.support.version import VERSION


def render(report: Report, warnings: Sequence[str]) -> tuple[str, dict[str, bytes]]:
    """The page, and its figures as files by path."""
    files, images = {}, {}
    for picture in _pictures(report):
        for suffix, content in draw_files(picture).items():
            files[f"figures/{picture.name}.{suffix}"] = content
        images[picture.name] = _address(files[f"figures/{picture.name}.svg"])
    return _fill("report.html", report=report, warnings=warnings, images=images), files


def notebook_view(result: Result) -> str:
    """The findings, the headline table and the warnings."""
    return _fill("findings.html", report=compose(result), warnings=result.warnings)


def _pictures(report: Report) -> list[Picture]:
    return [block for chapter in report.chapters for block in chapter.blocks if isinstance(block, Picture)]


def _address(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def _fill(template: str, **values: object) -> str:
    pages = Environment(
        loader=PackageLoader("fem_slope.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    # Inside a script element only "<" can end the data early.
    pages.filters["script_json"] = lambda data: json_text(data, indent=None).replace("<", "\\u003c")
    pages.filters["kind"] = lambda block: type(block).__name__
    return pages.get_template(template).render(version=VERSION, **values)
