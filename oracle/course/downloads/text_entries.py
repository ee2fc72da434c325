"""What a student typed into a course site's text box, which comes as a web page."""

from html.parser import HTMLParser

from oracle.course.downloads.file_names import Upload
from oracle.grading.classroom.files import RefusedFileError
from oracle.sandbox.charsets import decode

MAX_BYTES = 2**20
_NAMES = {("Canvas", "text.html"), ("Moodle", "onlinetext.html")}
_BLOCKS = {"p", "div", "br", "li", "tr", "pre", "blockquote", "h1", "h2", "h3", "h4", "h5", "h6"}
_OPENINGS = {"sup": "^(", "sub": "_", "td": " "}
_HIDDEN = {"title", "style", "script"}


def is_text_entry(upload: Upload) -> bool:
    return (upload.owner.site, str(upload.file.name)) in _NAMES and upload.file.size <= MAX_BYTES


def typed_text(page: bytes) -> bytes:
    r"""Return the page's lines as plain text, with the equation editor's formulas as LaTeX.

    >>> typed_text(b"<p>q1 = x<sup>2</sup> &amp; y</p><p>q2 =&nbsp;1</p>")
    b'q1 = x^(2) & y\nq2 = 1'
    """
    reader = _Reader()
    try:
        reader.feed(decode(page).text)
        reader.close()
    except (ValueError, AssertionError):  # the parser raises the second on some broken markup
        raise RefusedFileError("it is not a web page") from None
    text = "".join(reader.pieces).replace("\xa0", " ")
    return "\n".join(filter(None, map(str.strip, text.splitlines()))).encode(errors="replace")


class _Reader(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []
        self._is_hidden = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_hidden = tag in _HIDDEN
        formula = dict(attrs).get("data-equation-content")
        self.pieces.append("\n" if tag in _BLOCKS else formula or _OPENINGS.get(tag, ""))

    def handle_endtag(self, tag: str) -> None:
        self._is_hidden = False
        self.pieces.append("\n" if tag in _BLOCKS else ")" if tag == "sup" else "")

    def handle_data(self, data: str) -> None:
        if not self._is_hidden:
            self.pieces.append(data)
