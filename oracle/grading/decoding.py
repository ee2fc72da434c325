"""Reading a user's text file, however their editor or spreadsheet saved it."""

from pathlib import Path

from oracle.errors import OracleError
from oracle.sandbox.charsets import Decoded, decode, with_plain_newlines


def read_text(path: Path) -> str:
    """The file's text with `\\n` line ends. A file whose encoding is in doubt is refused."""
    decoded = read_decoded(path)
    if decoded.doubt:
        raise OracleError(f"{path}: {decoded.doubt}. Save the file as UTF-8.")
    return with_plain_newlines(decoded.text)


def read_decoded(path: Path) -> Decoded:
    """The file's text as it stands, with what is needed to write it back the same way."""
    if path.is_dir():
        raise OracleError(f"{path} is a folder, not a file.")
    try:
        return decode(path.read_bytes())
    except FileNotFoundError:
        raise OracleError(f"{path}: no such file.") from None
    except OSError as error:
        raise OracleError(f"{path} cannot be read: {error.strerror}.") from None
    except ValueError as error:
        raise OracleError(f"{path} cannot be read: {error}.") from None
