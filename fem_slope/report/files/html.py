"""Render a report as one HTML file that needs no network."""

import base64
from collections.abc import Sequence
from functools import partial

from jinja2 import Environment, PackageLoader, StrictUndefined

from fem_slope.report.composing import compose
from fem_slope.report.content import Picture, Report
from fem_slope.report.figures.style import draw_files, load_matplotlib
from fem_slope.report.files.formats import json_text
from fem_slope.report.front import SIGNED, UNITS, Front, front_of
from fem_slope.report.numbering import numbered
from fem_slope.support.forking import together
from fem_slope.support.result import Result


def render(report: Report, front: Front) -> tuple[str, dict[str, bytes]]:
    """The page, and its figures as files by path."""
    files, images, pictures = {}, {}, _pictures(report)
    for picture, drawn in zip(pictures, _draw_all(pictures), strict=True):
        for suffix, content in drawn.items():
            files[f"figures/{picture.name}.{suffix}"] = content
        images[picture.name] = _address(files[f"figures/{picture.name}.svg"])
    return _fill(
        "report.html", report=numbered(report, front), front=front, signed=SIGNED, units=UNITS, images=images
    ), files


def notebook_view(result: Result) -> str:
    """The verdict, the findings, the headline table and the warnings."""
    report = compose(result)
    return _fill(
        "notebook.html", report=report, front=front_of(result), tables=filter(None, [report.headline])
    )


def _draw_all(pictures: Sequence[Picture]) -> list[dict[str, bytes]]:
    """On two cores, where that is possible."""
    if len(pictures) < 2:
        return _draw_each(pictures)
    load_matplotlib()
    drawn: list[dict[str, bytes]] = [{}] * len(pictures)
    drawn[0::2], drawn[1::2] = together([partial(_draw_each, pictures[first::2]) for first in (0, 1)])
    return drawn


def _draw_each(pictures: Sequence[Picture]) -> list[dict[str, bytes]]:
    return list(map(draw_files, pictures))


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
    pages.filters["css_text"] = lambda text: "".join(f"\\{ord(letter):06x} " for letter in text)
    pages.filters["kind"] = lambda block: type(block).__name__
    return pages.get_template(template).render(**values)
