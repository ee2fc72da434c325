"""Whose a file is, going by the names that Canvas, Moodle and Blackboard give to downloads."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import PurePosixPath
from typing import Literal

from oracle.grading.classroom.files import File, RefusedFileError
from oracle.sandbox.charsets import decode

Site = Literal["Canvas", "Moodle", "Blackboard"]

_ANONYMOUS = re.compile(r"(?P<late>LATE_|late_)?(?P<name>anon)_(?P<id>[^\W_]+)_(?P<upload>\d+)_")
_CANVAS = re.compile(
    r"(?P<name>.*?)(?P<late>_LATE|_late)?_(?P<id>[1-9]\d*)_"
    r"(?:(?P<upload>\d+)_|(?=(?:text|link)\.html$))"
)
_MOODLE = re.compile(r"(?P<name>.*?)(?:_(?P<id>\d*))?_assignsubmission_[a-z]+(?:_|$)")
# The word before the time is "attempt" in the site's own language.
_BLACKBOARD = re.compile(
    r"(?P<name>.+?)_[^\W\d_]+_(?P<time>\d{4}(?:-\d\d){5})(?:_|(?P<receipt>\.txt$))"
)
_USERNAME_IN_RECEIPT = re.compile(r"\(([^()]+)\)\s*$")
_COPY_MARK = re.compile(
    r"(?: ?\((\d+)\)|-(\d{1,2})|-Copy(\d+)|(?: -)? copy(?: (\d+))?|-[0-9a-f-]{36})$", re.IGNORECASE
)


@dataclass(frozen=True)
class Owner:
    """The student whose file it is, with their `id` in the site's gradebook.

    Blackboard runs the assignment's title into the username. Where the two cannot be told apart
    for certain, `longer_ids` are the other readings, for a gradebook to choose from.
    """

    name: str
    site: Site | None = None
    id: str | None = None
    longer_ids: tuple[str, ...] = ()


@dataclass(frozen=True)
class Upload:
    """A file under the name that its student gave it. `stored` is its name in the download.

    A later `attempt` replaces all of an earlier one, and `serial` orders the files within one.
    """

    owner: Owner
    file: File
    stored: PurePosixPath
    attempt: str = ""
    serial: int = 0
    late: bool = False
    is_receipt: bool = False


def attribute(files: Sequence[File]) -> list[Upload]:
    """The owner of each file: by a site's pattern, or else its top folder's name or its stem."""
    tops = {file.name.parts[0] for file in files}
    # A title such as "PS_1" before a numeric username looks like Canvas's two numbers.
    from_canvas = any(_CANVAS.match(top) and not _BLACKBOARD.match(top) for top in tops)
    uploads = [_by_site(file, from_canvas) or _by_name(file) for file in files]
    return list(_with_usernames(list(_without_lookalikes(uploads))))


def original_stem(name: PurePosixPath) -> tuple[str, int]:
    """The stem without what a browser or a site adds to a second copy, and that copy's number.

    >>> original_stem(PurePosixPath("ps1 (2).ipynb")), original_stem(PurePosixPath("ps1.py"))
    (('ps1', 2), ('ps1', 0))
    """
    stem, number = name.stem[-255:], 0  # only a zip can hold a longer name
    while (mark := _COPY_MARK.search(stem)) and mark.start():
        stem, number = stem[: mark.start()], number + int(next(filter(None, mark.groups()), 1))
    return stem, number


def _by_name(file: File) -> Upload:
    top, *below = file.name.parts
    if below:
        return Upload(Owner(top), replace(file, name=PurePosixPath(*below)), file.name)
    stem = re.sub(r"\.(py|ipynb)$", "", file.name.stem)  # a browser may have added ".txt"
    return Upload(Owner(stem), file, file.name)


def _by_site(file: File, from_canvas: bool) -> Upload | None:
    top, *below = file.name.parts
    moodle, blackboard, anonymous = (x.match(top) for x in (_MOODLE, _BLACKBOARD, _ANONYMOUS))
    canvas = anonymous or (_CANVAS.match(top) if from_canvas else None)
    # A student may give their own file any name, so the pattern that ends first is the site's.
    match = min(filter(None, [moodle, blackboard, canvas]), key=re.Match.end, default=None)
    if match is None:
        return None
    own_name = PurePosixPath(top[match.end() :].lstrip("."), *below)
    renamed = replace(file, name=own_name if own_name.parts else file.name)
    if match is moodle:
        return Upload(Owner(match["name"], "Moodle", match["id"] or None), renamed, file.name)
    if match is blackboard:
        owner = Owner(match["name"], "Blackboard")
        return Upload(owner, renamed, file.name, match["time"], is_receipt=bool(match["receipt"]))
    name = f"anon_{match['id']}" if match is anonymous else match["name"] or match["id"]
    serial, late = int(match["upload"] or 0), bool(match["late"])
    return Upload(Owner(name, "Canvas", match["id"]), renamed, file.name, serial=serial, late=late)


def _without_lookalikes(uploads: Sequence[Upload]) -> Iterator[Upload]:
    """Attribute by name those files that repeat an upload number, as Canvas's never do.

    `ps_1_2026_ann.py` and `ps_1_2026_bo.py` are such files.
    """
    tops = {(up.owner, up.serial, up.stored.parts[0]) for up in uploads if up.serial}
    counts = Counter((owner, serial) for owner, serial, _ in tops)
    for upload in uploads:
        repeated = counts[upload.owner, upload.serial] > 1
        yield _by_name(replace(upload.file, name=upload.stored)) if repeated else upload


def _with_usernames(uploads: Sequence[Upload]) -> Iterator[Upload]:
    """Take the assignment's title off the front of Blackboard's names."""
    joined = {upload.owner.name for upload in uploads if upload.owner.site == "Blackboard"}
    stated = dict(_receipts(upload for upload in uploads if upload.is_receipt))
    titles = [name.removesuffix(username) for name, username in stated.items()] or joined
    # Without receipts, the title is the words with which every name begins.
    columns = zip(*(title.split("_")[:-1] for title in titles), strict=False)
    title_words = len(list(takewhile(lambda words: len(set(words)) == 1, columns)))
    for upload in uploads:
        if upload.owner.site != "Blackboard":
            yield upload
            continue
        words = upload.owner.name.split("_")
        username = stated.get(upload.owner.name) or "_".join(words[title_words:]) or words[-1]
        longer = () if stated else tuple("_".join(words[n:]) for n in range(1, title_words))
        yield replace(upload, owner=Owner(username, "Blackboard", username, longer))


def _receipts(receipts: Iterable[Upload]) -> Iterator[tuple[str, str]]:
    """Yield each Blackboard name with the username that ends its receipt's first line."""
    for receipt in receipts:
        with suppress(OSError, RefusedFileError, ValueError):
            text = decode(receipt.file.read()).text if receipt.file.size < 2**20 else ""
            found = _USERNAME_IN_RECEIPT.search(text.partition("\n")[0][:500])
            if found and receipt.owner.name.endswith(f"_{found[1]}"):
                yield receipt.owner.name, found[1]
