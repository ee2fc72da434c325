"""A delimited text file in which single cells can be changed, leaving every other byte alone."""

import html
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from oracle.errors import OracleError
from oracle.grading.decoding import read_decoded

DELIMITERS = ",;\t"


@dataclass
class Row:
    """One line of the file. `written` holds its cells as the file spells them, quotes and all."""

    written: list[str]
    ending: str

    def __getitem__(self, column: int) -> str:
        written = self.written[column] if column < len(self.written) else ""
        cell = unicodedata.normalize("NFKC", written).strip()
        if len(cell) > 1 and cell[0] == cell[-1] == '"':
            return cell[1:-1].replace('""', '"').strip()
        return cell

    @property
    def cells(self) -> list[str]:
        return [self[column] for column in range(len(self.written))]


class Table:
    def __init__(self, path: Path) -> None:
        if path.is_file() and path.suffix.lower() in (".xlsx", ".ods", ".numbers"):
            raise OracleError(f"{path} is a workbook. Give the CSV that the course site exports.")
        self._decoded = decoded = read_decoded(path)
        if decoded.doubt and decoded.encoding != "latin-1":
            raise OracleError(f"{path}: {decoded.doubt}. Export the gradebook again.")
        self.delimiter = max(DELIMITERS, key=self._columns)
        self.rows = list(_rows(decoded.text, self.delimiter))

    def put(self, row: Row, column: int, text: str) -> None:
        """Set a cell, in quotes if it needs them or if the file quotes every cell."""
        quotes_all = all(cell.startswith('"') for cell in row.written)
        if quotes_all or any(sign in text for sign in (self.delimiter, '"', "\n")):
            text = '"' + text.replace('"', '""') + '"'
        row.written += [""] * (column + 1 - len(row.written))
        row.written[column] = text

    def as_html(self, text: str) -> str:
        """Return the text as HTML that the file's encoding can hold."""
        markup, encoding = html.escape(text, quote=False), self._decoded.encoding
        return markup.encode(encoding, "xmlcharrefreplace").decode(encoding).replace("\n", "<br>")

    def extract(self, rows: Iterable[Row], columns: Sequence[int]) -> bytes:
        """Return a file of these rows and columns alone."""
        ending = self.rows[0].ending or "\n"
        padded = (row.written + [""] * (max(columns) + 1) for row in rows)
        return self._encoded(Row([written[x] for x in columns], ending) for written in padded)

    def to_bytes(self) -> bytes:
        return self._encoded(self.rows)

    def _encoded(self, rows: Iterable[Row]) -> bytes:
        text = "".join(self.delimiter.join(row.written) + row.ending for row in rows)
        return self._decoded.mark + text.encode(self._decoded.encoding, errors="replace")

    def _columns(self, delimiter: str) -> int:
        return max((len(row.written) for row in _rows(self._decoded.text, delimiter)), default=0)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    cell = rf'(?: *+"(?:[^"]++|"")*+")?[^{delimiter}\r\n]*+'
    written = []
    for match in re.finditer(rf"({cell})({delimiter}|\r*\n|\r|\Z)", text):
        written.append(match[1])
        if match[2] != delimiter:
            yield Row(written, match[2])
            written = []
        if not match[2]:
            return
