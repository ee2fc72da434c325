"""Whose a file is, going by the names that course sites give to downloads."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import takewhile
from pathlib import PurePosixPath
from statistics import median
from typing import Literal

from oracle.course.downloads.times import read_time
from oracle.grading.classroom.files import File, RefusedFileError
from oracle.sandbox.charsets import decode

Site = Literal["Canvas", "Moodle", "Blackboard", "Brightspace"]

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
# The first number is the student's, and the second the assignment's.
_BRIGHTSPACE = re.compile(
    r"(?P<id>\d+)-\d+ - (?P<name>.+?) ?- (?P<time>(?:(?! - ).)*?\d{4}.*?)(?: - |$)"
)
_GROUP = re.compile(r"(?:gr(?:ou|u)p|team|[eé]quip|pair)\D{0,2}$", re.IGNORECASE)
_GROUP_NUMBERS = re.compile(r"_\d{1,4}(?:_\d\d?)*")
_USERNAME_IN_RECEIPT = re.compile(r"\(([^()]+)\)\s*$")
_COPY_MARK = re.compile(
    r"(?: ?\((\d+)\)|-(\d{1,2})|-Copy(\d+)|(?: -)? copy(?: (\d+))?|-[0-9a-f-]{36})$", re.IGNORECASE
)


@dataclass(frozen=True)
class Owner:
    """The student whose file it is, with their `id` in the site's gradebook.

    Blackboard runs the assignment's title into the username, and Canvas a group's name into its
    numbers. Where they cannot be told apart for certain, `other_ids` are the other readings, for a
    gradebook to choose from. `section` is the folder that parts two plain names that are the same.
    """

    name: str
    site: Site | None = None
    id: str | None = None
    other_ids: tuple[str, ...] = field(default=(), compare=False)
    section: str = ""


@dataclass(frozen=True)
class Upload:
    """A file under the name that its student gave it. `stored` is its name in the download.

    `attempt` is the time as the site writes it, and `time` that time, with no zone, if it can be
    read. A later attempt replaces all of an earlier one, and `serial` orders the files within one.
    """

    owner: Owner
    file: File
    stored: PurePosixPath
    attempt: str = ""
    time: datetime | None = None
    serial: int = 0
    late: bool = False
    is_receipt: bool = False


def attribute(files: Sequence[File], canvas: bool = True) -> list[Upload]:
    """The owner of each file: by a site's pattern, or else its top folder's name or its stem.

    Plain names with numbers in them can look like Canvas's, so that pattern can be turned off.
    """
    tops = {file.name.parts[0] for file in files}
    # A title such as "PS_1" before a numeric username looks like Canvas's two numbers.
    canvas = canvas and any(_CANVAS.match(top) and not _BLACKBOARD.match(top) for top in tops)
    uploads = [_by_site(file, canvas) or _by_name(file) for file in files]
    return list(_with_usernames(list(_without_lookalikes(list(_with_group_names(uploads))))))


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
    top = file.name.parts[0][:1000]
    patterns = [_MOODLE, _BLACKBOARD, _BRIGHTSPACE, _ANONYMOUS, *([_CANVAS] if from_canvas else [])]
    matches = {x: match for x in patterns if (match := x.match(top))}
    if _ANONYMOUS in matches:
        matches.pop(_CANVAS, None)
    if not matches:
        return None
    # A student may give their own file any name, so the pattern that ends first is the site's.
    pattern, match = min(matches.items(), key=lambda entry: entry[1].end())
    if pattern in (_CANVAS, _ANONYMOUS):
        name = f"anon_{match['id']}" if pattern is _ANONYMOUS else match["name"] or match["id"]
        return _from_canvas(file, name, match)
    renamed = _renamed(file, match.end())
    if pattern is _MOODLE:
        return Upload(Owner(match["name"], "Moodle", match["id"] or None), renamed, file.name)
    attempt = match["time"], read_time(match["time"])
    if pattern is _BRIGHTSPACE:
        owner = Owner(match["name"].strip(), "Brightspace", match["id"])
        return Upload(owner, renamed, file.name, *attempt)
    owner = Owner(match["name"], "Blackboard")
    return Upload(owner, renamed, file.name, *attempt, is_receipt=bool(match["receipt"]))


def _renamed(file: File, prefix: int) -> File:
    top, *below = file.name.parts
    own_name = PurePosixPath(re.sub(r"^\.*(.:)?", "", top[prefix:]), *below)
    return replace(file, name=own_name if own_name.parts else file.name)


def _from_canvas(file: File, name: str, match: re.Match[str]) -> Upload:
    owner, renamed = Owner(name, "Canvas", match["id"]), _renamed(file, match.end())
    serial, late = int(match["upload"] or 0), bool(match["late"])
    return Upload(owner, renamed, file.name, serial=serial, late=late)


def _readings(upload: Upload) -> list[Upload]:
    """Return a Canvas upload as read, and with each number that follows taken into the name."""
    readings, top = [upload], upload.stored.parts[0][:1000]
    match = None if _ANONYMOUS.match(top) else _CANVAS.match(top)
    while match and (match := _CANVAS.match(top, match.end("id"))):
        name, number = top[: match.end("name")], match["upload"] or match["id"]
        # A group's own numbers are short, and a site has more uploads than users.
        if _GROUP_NUMBERS.fullmatch(name, len(upload.owner.name)) and len(number) >= len(
            match["id"]
        ):
            readings.append(_from_canvas(replace(upload.file, name=upload.stored), name, match))
    return readings


def _with_group_names(uploads: Sequence[Upload]) -> Iterator[Upload]:
    """Settle three numbers in a row: a group `team_2`, or a student's file `2026_ps1.py`.

    The reading counts whose numbers are most like those in the names that have only one reading.
    """
    every = [_readings(x) if x.owner.site == "Canvas" else [x] for x in uploads]
    sure = [x for x, *others in every if not others and x.owner.site == "Canvas" and x.serial]
    known = {upload.owner for upload in sure}
    usual = [median(lengths) for lengths in zip(*map(_digits, sure), strict=True)]

    def oddity(reading: Upload, is_first: bool) -> tuple[bool, bool, float]:
        lengths = user, upload = _digits(reading)
        distance = sum(abs(x - expected) for x, expected in zip(lengths, usual, strict=False) if x)
        # Few sites have a user 2, and many classes have a group 2.
        is_short = user < 3 if _GROUP.search(reading.owner.name) else user < min(2, upload - 1)
        is_short &= is_first and not (usual and user >= usual[0] and not distance)
        return reading.owner not in known, is_short, distance

    for first, *later in every:
        best = min([first, *later], key=lambda x: oddity(x, x is first)) if later else first
        others = tuple(x.owner.id or "" for x in [first, *later] if x.owner.id != best.owner.id)
        is_sure = not others or best.owner in known
        yield best if is_sure else replace(best, owner=replace(best.owner, other_ids=others))


def _digits(upload: Upload) -> tuple[int, int]:
    return len(upload.owner.id or ""), len(str(upload.serial or ""))


def _without_lookalikes(uploads: Sequence[Upload]) -> Iterator[Upload]:
    """Attribute by name those files that repeat an upload number, as Canvas's never do.

    `ps_1_2026_ann.py` and `ps_1_2026_bo.py` are such files, as are `ann_601_2026_ps1.py` and
    `bo_601_2026_ps1.py`.
    """
    tops = {(up.owner.id, up.serial, up.stored.parts[0]) for up in uploads if up.serial}
    counts = Counter((user, serial) for user, serial, _ in tops)
    for upload in uploads:
        repeated = counts[upload.owner.id, upload.serial] > 1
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
