"""Bytes to text, for files that were saved by any editor on any system.

A byte-order mark, UTF-16 and UTF-8 can be recognised for certain. A legacy code page cannot, so
it is accepted only when the text reads as words in it, and otherwise the doubt is reported.
"""

import codecs
import re
from dataclasses import dataclass

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
]
CODE_PAGES = ["cp1252", "cp1253", "cp1251", "cp1250", "cp1254", "gbk", "cp932", "cp949", "cp950"]
_WORD = re.compile(r"[^\W\d_]+")
_WESTERN_SIGNS = set("€£¢§©®°±²³µ·×÷½¼¾«»¿¡ºª‘’‚“”„–—…•™´\xa0")
_ONE_LETTER_WORDS = set("àÀéÉèÈµºª²³½¼¾")


@dataclass(frozen=True)
class Decoded:
    """A file's text and encoding. `doubt` says why it may be misread.

    `mark + text.encode(encoding)` is the file again.
    """

    text: str
    encoding: str
    mark: bytes = b""
    doubt: str | None = None


def decode(data: bytes) -> Decoded:
    """Return the text that the bytes hold, or raise ValueError with the cause."""
    mark, encoding = next((pair for pair in _MARKS if data.startswith(pair[0])), (b"", "utf-8"))
    body = data[len(mark) :]
    if not mark and body.count(0) > len(body) / 5:
        encoding = "utf-16-le" if body[1::2].count(0) > body[::2].count(0) else "utf-16-be"
    try:
        decoded = Decoded(body.decode(encoding), encoding, mark)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise ValueError(f"it looks like {encoding.upper()}, but is cut or damaged") from None
        decoded = _legacy(body, error.start, mark)
    if "\0" in decoded.text:
        raise ValueError("it is not a text file")
    return decoded


def _legacy(data: bytes, offset: int, mark: bytes) -> Decoded:
    line = data.count(b"\n", 0, offset) + 1
    culprit = f"line {line} has the byte 0x{data[offset]:02X}, which is not UTF-8"
    valid, invalid = len(data.decode(errors="ignore").encode()), data.decode(errors="replace")
    if mark or valid - sum(byte < 128 for byte in data) >= 2 * invalid.count("\ufffd"):
        return Decoded(invalid, "utf-8", mark, f"{culprit}, though the rest of the file is")
    western = data.decode("cp1252", errors="replace")
    if _reads_as_western(western):
        return Decoded(western, "cp1252")

    from charset_normalizer import from_bytes

    # The ASCII around them, mostly code or ids, would drown the few words that matter.
    words = b" ".join(
        word for word in re.findall(rb"[A-Za-z\x80-\xff]+", data) if not word.isascii()
    )
    best = from_bytes(words, cp_isolation=CODE_PAGES).best()
    if best is not None and best.coherence > 0.2:
        return Decoded(data.decode(best.encoding, errors="replace"), best.encoding)
    return Decoded(data.decode("latin-1"), "latin-1", doubt=f"{culprit}, in an unknown code page")


def _reads_as_western(text: str) -> bool:
    """Whether each word has some ASCII letters, as misread Greek or Cyrillic has not."""
    if any(not (c.isascii() or c.isalpha() or c in _WESTERN_SIGNS) for c in set(text)):
        return False
    return all(
        any(letter.isascii() for letter in word) or word in _ONE_LETTER_WORDS
        for word in _WORD.findall(text)
    )


def with_plain_newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")
