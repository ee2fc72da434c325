import pytest

from oracle.errors import OracleError
from oracle.grading.decoding import read_text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(("title = 'Épargne, β'\n", x) for x in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be")),
        ("title = 'Épargne à long terme – 2'\n", "cp1252"),
        ("title = 'Ασκήσεις για την οικονομική ανάπτυξη και την αποταμίευση'\n", "cp1253"),
        ("title = 'Задачи по экономическому росту и сбережениям'\n", "cp1251"),
    ],
)
def test_text_is_read_however_it_was_saved(tmp_path, text, encoding):
    (tmp_path / "file").write_text(text, encoding, newline="\r\n")
    assert read_text(tmp_path / "file") == text


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("x = 1\nname = 'β'".encode("cp1253"), "line 2 has the byte 0xE2"),
        ("x = 1".encode("utf-16")[:-1], "UTF-16-LE, but is cut"),
        (b"PK\x03\x04\x00 and so on", "not a text file"),
    ],
)
def test_a_doubtful_file_is_refused_with_the_cause(tmp_path, data, cause):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(OracleError, match=cause):
        read_text(tmp_path / "file")
