"""One sheet of an xlsx workbook, streamed from its XML.

openpyxl's streaming reader drops merged ranges, trusts the stated dimensions and hides whether a
formula has a value, and its other reader builds every cell up to the farthest formatted one.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from msyrun.errors import InputError, first_few, shorten
from msyrun.inputs import limits
from msyrun.inputs.files import BLOCK_BYTES
from msyrun.inputs.tables.sheets import ERROR_VALUE, Merged, Percentage, Row, Sheet, Uncalculated

DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, SyntaxError, LookupError, ValueError)
VALUE = re.compile(rb"</(?:\w+:)?(?:v|is|f)>")
MERGE = re.compile(rb"""mergeCell\s[^>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)["']""")
LAST_DATE = 2_950_000  # Days from 1900 to about the year 9999.


class Workbook(Sheet):
    def __init__(self, path: Path, data: bytes, tab: str | None) -> None:
        self.path = path
        with self._checked():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(part.file_size for part in self._archive.infolist()) > limits.TABLE_BYTES:
                raise self.error("unpacked, this workbook is over the limit of 1,000 MB.")
            name = self._of_kind("officeDocument", self._links(""))[0]
            self._parts, book = self._links(name), self._xml(name)
            # Libraries that cannot calculate store 0 for a formula, and ask Excel to redo it.
            self._is_uncalculated = _is_set(book.find("{*}calcPr"), "fullCalcOnLoad")
            is_mac = _is_set(book.find("{*}workbookPr"), "date1904")
            self._epoch = MAC_EPOCH if is_mac else WINDOWS_EPOCH
            self._sheet = self._choose_tab(book, tab)

    @contextmanager
    def _checked(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (*DAMAGE, NotImplementedError):
            raise self.error(
                "this is not a readable xlsx workbook. Save it as xlsx or CSV."
            ) from None

    def _xml(self, name: str) -> Element:
        return ElementTree.fromstring(self._archive.read(name))

    def _links(self, name: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and the name of each part that this one refers to."""
        folder, file = posixpath.split(name)
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self._xml(posixpath.join(folder, "_rels", f"{file}.rels"))
        }

    def _of_kind(self, wanted: str, links: dict[str, tuple[str, str]]) -> list[str]:
        present = set(self._archive.namelist())
        return [name for kind, name in links.values() if kind == wanted and name in present]

    def _blocks(self, name: str) -> Iterator[bytes]:
        """A part's bytes, cut between rows."""
        with self._checked(), self._archive.open(name) as file:
            rest = b""
            while block := file.read(BLOCK_BYTES):
                whole, end, rest = (rest + block).rpartition(b"row>")
                yield whole + end
            yield rest

    def _choose_tab(self, book: Element, wanted: str | None) -> str:
        parts, visible = {}, []
        for tab in book.iterfind("{*}sheets/{*}sheet"):
            kind, part = self._parts[next(v for k, v in tab.items() if k.endswith("}id"))]
            if kind == "worksheet":
                parts[tab.attrib["name"]] = part
                visible += [tab.attrib["name"]] if tab.get("state", "visible") == "visible" else []
        if wanted is None:
            filled = [name for name in visible if any(map(VALUE.search, self._blocks(parts[name])))]
            if len(filled) > 1:
                raise self.error(
                    f"the workbook has several sheets: {first_few(filled, 8)}. "
                    f"Choose one, as in {{file: {self.path.name}, sheet: {shorten(filled[0])}}}."
                )
            return parts[(filled or list(parts))[0]]
        for name, part in parts.items():
            if name.strip().casefold() == wanted.casefold():
                return part
        names = first_few(list(parts), 8)
        raise self.error(f"there is no sheet {shorten(wanted)}. The sheets are {names}.")

    @cached_property
    def _survey(self) -> tuple[int, list[tuple[int, ...]]]:
        """The number of rows that have cells, and the merged ranges from the bottom up."""
        count, ranges = 0, []
        for block in self._blocks(self._sheet):
            count += block.count(b"row>")
            ranges += MERGE.findall(block) if b"mergeCell" in block else []
        corners = [tuple(n or 0 for n in range_boundaries(text.decode())) for text in ranges]
        return count, sorted(corners, key=lambda ends: -ends[1])

    def has_more_rows_than(self, count: int) -> bool:
        if self._survey[0] <= count:
            return False
        pieces = (piece for block in self._blocks(self._sheet) for piece in block.split(b"row>"))
        return sum(b"v>" in piece or b"is>" in piece for piece in pieces) > count

    def has_more_columns_than(self, count: int) -> bool:
        start = next(self._blocks(self._sheet), b"")
        return any(
            len(VALUE.findall(row.replace(b"f>", b""))) > count for row in start.split(b"row>")
        )

    @cached_property
    def _strings(self) -> list[str]:
        names = self._of_kind("sharedStrings", self._parts)
        return [_text(item) for name in names for item in self._streamed(name, "}si")]

    @cached_property
    def _styles(self) -> dict[str, str]:
        """The styles that change what a number means."""
        kinds = {}
        for styles in map(self._xml, self._of_kind("styles", self._parts)):
            codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
            for own in styles.iterfind("{*}numFmts/{*}numFmt"):
                codes[own.attrib["numFmtId"]] = own.attrib["formatCode"]
            for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
                code = codes.get(style.get("numFmtId", "0"), "")
                if "%" in re.sub(r'"[^"]*"|\\.', "", code):
                    kinds[str(index)] = "percentage"
                elif is_date_format(code):
                    kinds[str(index)] = "date"
        return kinds

    def _streamed(self, name: str, tag: str) -> Iterator[Element]:
        with self._archive.open(name) as file:
            for _, element in ElementTree.iterparse(file):
                if element.tag.endswith(tag):
                    yield element
                    element.clear()

    def rows(self) -> Iterator[Row]:
        with self._checked():
            line, has_begun, waiting = 0, False, list(self._survey[1])
            merging: list[tuple[range, int, str]] = []
            for element in self._streamed(self._sheet, "}row"):
                line = int(element.get("r", line + 1))
                cells = self._cells(element)
                while waiting and waiting[-1][1] <= line:
                    left, top, right, bottom = waiting.pop()
                    value = cells.get(left - 1, "") if top == line else ""
                    # A title may be merged across the whole table.
                    if value and len(cells) > 1:
                        copy = value if isinstance(value, Uncalculated) else Merged(value)
                        merging.append((range(left - 1, right), bottom, copy))
                merging = [each for each in merging if each[1] >= line]
                if not cells:
                    continue
                for columns, _, value in merging:
                    cells |= dict.fromkeys(columns, value)
                row = Row(line, [cells.get(column, "") for column in range(max(cells) + 1)])
                has_begun = has_begun or not _is_comment(cells[min(cells)])
                if has_begun:
                    yield row
                else:
                    self.comment = Row(line, [cell.lstrip("# ") for cell in row.cells])

    def _cells(self, row: Element) -> dict[int, str]:
        cells, column = {}, -1
        for cell in row:
            letters = cell.get("r", "").rstrip("0123456789")
            column = _column(letters) if letters else column + 1
            if len(cell) and (text := self._value(cell)):
                cells[column] = text
        return cells

    def _value(self, cell: Element) -> str:
        kind, stored, formula = cell.get("t", "n"), None, None
        for part in cell:
            if part.tag.endswith("}v"):
                stored = part.text or ""
            elif part.tag.endswith("}f"):
                formula = part.text or "…"
            elif part.tag.endswith("}is"):
                stored = _text(part)
        if formula:
            is_missing = stored is None or (stored == "" and kind != "str")
            if is_missing or (self._is_uncalculated and stored in ("", "0")):
                return Uncalculated(f"={formula}")
        if not stored:
            return ""
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "b":
            return str(stored in ("1", "true"))
        return self._number(stored, cell.get("s", "0")) if kind == "n" else stored.strip()

    def _number(self, stored: str, style: str) -> str:
        number, meaning = float(stored), self._styles.get(style)
        if meaning == "date" and 0 <= number < LAST_DATE:
            return str(from_excel(number, self._epoch)).removesuffix(" 00:00:00")
        text = f"{number:.0f}" if number.is_integer() else repr(number)
        return Percentage(text) if meaning == "percentage" else text


@cache
def _column(letters: str) -> int:
    return column_index_from_string(letters) - 1


def _is_set(element: Element | None, name: str) -> bool:
    return element is not None and element.get(name) in ("1", "true")


def _is_comment(cell: str) -> bool:
    return cell.startswith("#") and cell != "#" and not ERROR_VALUE.fullmatch(cell)


def _text(item: Element) -> str:
    """Plain or formatted text, without its phonetic guide."""
    runs = [*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")]
    text = "".join(run.text or "" for run in runs)
    if "_x" in text:
        text = re.sub(r"_x([0-9A-Ca-c][0-9A-Fa-f]{3})_", lambda code: chr(int(code[1], 16)), text)
    return text.replace("\r", "").replace("\xa0", " ").strip()
