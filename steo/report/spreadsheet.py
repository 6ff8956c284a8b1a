"""Sheets of text and numbers, saved by XlsxWriter. No cell is ever a formula."""

import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZipFile

import xlsxwriter

LONGEST_TEXT = 32_767
UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
CREATED = datetime(2000, 1, 1)  # no clock time, so that equal books give equal bytes

Cell = tuple[int, str | float, int]  # its column, content and style


class Style(NamedTuple):
    """How a cell looks. Colours are six hexadecimal digits."""

    number_format: str = "General"
    bold: bool = False
    italic: bool = False
    size: int = 10
    colour: str = "000000"
    fill: str = ""
    ruled: bool = False
    right: bool = False


@dataclass
class Sheet:
    """One sheet. Rows and columns count from 0."""

    widths: Sequence[float]
    frozen: tuple[int, int] | None = None  # rows and columns kept in view, and on each printed page
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    links: list[tuple[int, int, str, int]] = field(default_factory=list)

    def text(self, row: int, column: int, text: str, style: int = 0) -> None:
        """Write text, which stays text whatever it starts with."""
        printable = UNPRINTABLE.sub(" ", text[:LONGEST_TEXT])
        self.rows.setdefault(row, []).append((column, printable, style))

    def numbers(
        self, row: int, column: int, values: Sequence[float], styles: Sequence[int]
    ) -> None:
        """Write numbers rightward from a cell, leaving blank each that is not finite."""
        cells = zip(range(column, column + len(values)), values, styles, strict=False)
        self.rows.setdefault(row, []).extend(compress(cells, map(math.isfinite, values)))

    def link(self, row: int, column: int, sheet_name: str, style: int) -> None:
        """Write another sheet's name, as a link to it."""
        self.links.append((row, column, sheet_name, style))

    def xml(self) -> str:
        """The sheet's part of a file, without its styles."""
        used = [cell[-1] for cells in self.rows.values() for cell in cells]
        used += [link[-1] for link in self.links]
        content = _content({"Sheet": self}, [Style()] * (max(used, default=0) + 1))
        return ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml").decode()


@dataclass
class Book:
    """Sheets by name, and the styles that their cells refer to by number."""

    sheets: dict[str, Sheet] = field(default_factory=dict)
    styles: dict[Style, int] = field(default_factory=lambda: {Style(): 0})

    def style(self, style: Style) -> int:
        """The number by which cells take a style."""
        return self.styles.setdefault(style, len(self.styles))

    def save(self, path: Path) -> None:
        """Write the file."""
        path.write_bytes(_content(self.sheets, list(self.styles)))


def _content(sheets: dict[str, Sheet], styles: list[Style]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": CREATED})
        formats = [book.add_format(_properties(style)) for style in styles]
        for name, sheet in sheets.items():
            page = book.add_worksheet(name)
            _lay_out(page, sheet)
            _fill(page, sheet, formats)
    return content.getvalue()


def _properties(style: Style) -> dict[str, object]:
    return {
        "num_format": style.number_format,
        "font_name": "Arial",
        "font_size": style.size,
        "font_color": f"#{style.colour}",
        "bold": style.bold,
        "italic": style.italic,
        "bottom": int(style.ruled),
        **({"bg_color": f"#{style.fill}"} if style.fill else {}),
        **({"align": "right"} if style.right else {}),
    }


def _lay_out(page: Any, sheet: Sheet) -> None:
    page.hide_gridlines(2)
    page.set_default_row(16)
    page.set_landscape()
    page.set_print_scale(60)
    for column, width in enumerate(sheet.widths):
        page.set_column(column, column, width)
    if sheet.frozen:
        down, across = sheet.frozen
        page.freeze_panes(down, across)
        page.repeat_rows(0, down - 1)
        page.repeat_columns(0, across - 1)


def _fill(page: Any, sheet: Sheet, formats: list[Any]) -> None:
    for row, cells in sheet.rows.items():
        for column, content, style in cells:
            if isinstance(content, str):
                # XlsxWriter would take text of this shape for its own markup.
                text = f"{content} " if content.startswith("<r>") else content
                page.write_string(row, column, text[:LONGEST_TEXT], formats[style])
            else:
                page.write_number(row, column, content, formats[style])
    for row, column, name, style in sheet.links:
        quoted = name.replace("'", "''")
        page.write_url(row, column, f"internal:'{quoted}'!A1", formats[style], name)
