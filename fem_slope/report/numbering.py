"""Number the sections, figures and tables of a report, the same for every format."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from fem_slope.report.content import Block, Chapter, Picture, Report, Table
from fem_slope.report.front import Front


def numbered(report: Report, front: Front) -> Report:
    """Its first chapter is that of the verdict and the findings, and holds the headline table."""
    figures, tables = count(1), count(1)

    def labelled(block: Block, heading: str) -> Iterator[Block]:
        if isinstance(block, Picture):
            yield replace(block, caption=f"Figure {next(figures)}. {block.caption}")
        elif isinstance(block, Table):
            for part in _fitting(block):
                yield replace(part, caption=f"Table {next(tables)}. {part.caption or heading}")
        else:
            yield block

    headline = [
        replace(table, caption=table.caption or "The results.") for table in [report.headline] if table
    ]
    first = Chapter("Verdict" if front.judgements else "Findings", headline)
    chapters = [
        Chapter(
            f"{number}. {chapter.heading}",
            [each for block in chapter.blocks for each in labelled(block, f"{chapter.heading}.")],
        )
        for number, chapter in enumerate([first, *report.chapters], 1)
    ]
    return replace(report, headline=None, chapters=chapters)


def _fitting(table: Table) -> Iterator[Table]:
    """In parts that fit across a page, each with the first column."""
    others = len(table.header) - 1
    if not table.most_columns or others <= table.most_columns:
        yield table
        return
    size = -(-others // -(-others // table.most_columns))
    for start in range(1, others + 1, size):
        header, *rows = ([row[0], *row[start : start + size]] for row in (table.header, *table.rows))
        yield replace(table, header=header, rows=rows)
