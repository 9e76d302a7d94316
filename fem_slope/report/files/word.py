"""Render a report as a Word document. Users' text goes in as text, never as XML or as a field."""

import io
import re
from collections.abc import Sequence
from typing import Any

from fem_slope.report.content import Block, Equations, Picture, Report, Table
from fem_slope.report.figures.style import draw_png
from fem_slope.report.front import SIGNED, UNITS, Front
from fem_slope.report.numbering import numbered
from fem_slope.support.errors import InputError

PAGE, MARGIN = (210, 297), 16  # mm
TEXT_WIDTH = PAGE[0] - 2 * MARGIN
WARM = "FDF4EC"
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def word_file(report: Report, front: Front) -> bytes:
    try:
        import docx
    except ImportError:
        raise InputError(
            'a Word file needs python-docx; install it with: pip install "python-docx>=1.1"'
        ) from None
    report, writer = numbered(report, front), _Writer(docx)
    writer.set_up(report.title, front)
    writer.paragraph(report.title, "Title")
    writer.title_block(front)
    for number, chapter in enumerate(report.chapters):
        writer.paragraph(chapter.heading, "Heading 1")
        if number == 0:
            writer.verdict(front)
        for block in [*(report.findings if number == 0 else ()), *chapter.blocks]:
            writer.block(block)
        for warning in front.warnings if number == 0 else ():
            writer.shade(writer.paragraph(warning))
    writer.paragraph(UNITS, "Caption")
    content = io.BytesIO()
    writer.document.save(content)
    return content.getvalue()


def _clean(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


class _Writer:
    def __init__(self, docx: Any) -> None:
        self.document, self._docx = docx.Document(), docx
        self._mm, self._points = docx.shared.Mm, docx.shared.Pt

    def _element(self, tag: str, **attributes: str) -> Any:
        named = {self._docx.oxml.ns.qn(f"w:{name}"): value for name, value in attributes.items()}
        return self._docx.oxml.OxmlElement(f"w:{tag}", named)

    def set_up(self, title: str, front: Front) -> None:
        page, styles = self.document.sections[0], self.document.styles
        page.page_width, page.page_height = map(self._mm, PAGE)
        page.left_margin = page.right_margin = page.top_margin = self._mm(MARGIN)
        page.bottom_margin, page.footer_distance = self._mm(20), self._mm(9)
        for name in ("Cell", "Small cell"):
            styles.add_style(name, 1).base_style = styles["Normal"]
        looks = {"Normal": (9.5, 6), "Title": (17, 8), "Heading 1": (12, 4), "Caption": (8.5, 6)}
        for name, (size, after) in (
            looks | {"Footer": (8, 0), "Cell": (8.5, 1), "Small cell": (6.5, 0)}
        ).items():
            style = styles[name]
            style.font.name, style.font.size = "Arial", self._points(size)
            style.font.color.rgb = self._docx.shared.RGBColor.from_string("1C1C1C")
            style.paragraph_format.space_after, style.paragraph_format.line_spacing = (
                self._points(after),
                1.05,
            )
        styles["Caption"].font.bold = False
        about = self.document.core_properties
        about.title, about.author = _clean(title)[:255], _clean(front.fields.get("Author", ""))
        about.comments = front.fields["Program"]
        footer = page.footer.paragraphs[0]
        footer.add_run(f"{_clean(front.footer)} · ")
        for words, field in (("Page ", "PAGE"), (" of ", "NUMPAGES")):
            footer.add_run(words)
            footer._p.append(counter := self._element("fldSimple", instr=field))
            counter.append(footer.add_run("1")._r)

    def paragraph(self, text: str, style: str | None = None) -> Any:
        return self.document.add_paragraph(_clean(text), style)

    def shade(self, paragraph: Any) -> None:
        paragraph._p.get_or_add_pPr().append(self._element("shd", val="clear", color="auto", fill=WARM))

    def title_block(self, front: Front) -> None:
        signature = "Signature and date:\n"
        rows = [[label, text, signature * (label in SIGNED)] for label, text in front.fields.items()]
        for row, cells in zip(rows, self._grid(rows, [28, 80, 70], "Cell"), strict=True):
            if not row[2]:
                cells[1].merge(cells[2])
        self.paragraph("", "Small cell")
        if front.files:
            self._grid([front.files.header, *front.files.rows], [20, 58, 100], "Small cell", headed=True)
            self.paragraph("", "Small cell")
        if front.changes:
            self.paragraph(front.changes, "Caption")

    def verdict(self, front: Front) -> None:
        if not front.judgements:
            return
        rows = [["Criterion", "Limit", "Value", "Verdict"]]
        for each in front.judgements:
            rows += [[*each[:3], each.outcome.capitalize()], [each.basis, "", "", ""]]
        cells = self._grid(rows, [52, 36, 50, 40], "Cell", headed=True)
        for each, main, below in zip(front.judgements, cells[1::2], cells[2::2], strict=True):
            main[3].paragraphs[0].runs[0].bold = True
            whole = below[0].merge(below[3])
            for warning in each.warnings:
                self.shade(whole.add_paragraph(_clean(warning), "Cell"))
        self.paragraph("", "Small cell")

    def block(self, block: Block) -> None:
        """The player has no form on paper."""
        if isinstance(block, str):
            self.paragraph(block)
        elif isinstance(block, Equations):
            self.paragraph("\n".join(block.lines)).paragraph_format.left_indent = self._mm(8)
        elif isinstance(block, Picture):
            holder = self.document.add_paragraph()
            holder.paragraph_format.keep_with_next = True
            shape = holder.add_run().add_picture(io.BytesIO(draw_png(block)), self._mm(TEXT_WIDTH))
            shape._inline.docPr.set("descr", _clean(block.caption))
            self.paragraph(block.caption, "Caption")
        elif isinstance(block, Table):
            self._table(block)

    def _table(self, table: Table) -> None:
        self.paragraph(table.caption, "Caption").paragraph_format.keep_with_next = True
        rows = [table.header, *table.rows, *filter(None, [table.total])]
        # A heading may wrap between its words.
        words = [max(map(len, heading.split()), default=1) for heading in table.header]
        needs = [min(max(map(len, column), default=0), 45) for column in zip(*rows[1:], strict=True)] or words
        needs = [max(pair) + 3 for pair in zip(words, needs, strict=True)]
        widths = [TEXT_WIDTH * need / sum(needs) for need in needs]
        style = "Small cell" if table.dense or sum(needs) > 130 else "Cell"
        self._grid(rows, widths, style, headed=True, numbers=table.dense)
        self.paragraph("", "Small cell")

    def _grid(
        self,
        rows: Sequence[Sequence[str]],
        widths: Sequence[float],
        style: str,
        headed: bool = False,
        numbers: bool = False,
    ) -> list[Sequence[Any]]:
        """The cells of each row."""
        table, made = self.document.add_table(0, len(widths), "Table Grid"), []
        table.autofit, style = False, self.document.styles[style].style_id
        for column, width in zip(table.columns, widths, strict=True):
            column.width = self._mm(width)
        if numbers:
            margins = self._element("tblCellMar")
            margins.extend(self._element(side, w="30", type="dxa") for side in ("left", "right"))
            table._tbl.tblPr.insert_element_before(margins, "w:tblLook")
        for number, texts in enumerate(rows):
            row, is_head = table.add_row(), headed and number == 0
            row._tr.get_or_add_trPr().extend(map(self._element, ["cantSplit", *["tblHeader"] * is_head]))
            made.append(row.cells)
            for cell, text in zip(made[-1], texts, strict=True):
                paragraph = cell.paragraphs[0]
                paragraph._p.style = style  # by its name, each cell would search the styles
                paragraph.paragraph_format.keep_with_next = (
                    len(rows) < 25 and number < len(rows) - 1
                ) or None
                paragraph.alignment = 2 if numbers else None
                if text:
                    paragraph.add_run(_clean(text)).bold = is_head or None
        return made
