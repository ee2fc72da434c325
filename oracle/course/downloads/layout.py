"""How a download is laid out: which folders hold a class, and whether its names are Canvas's."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import PurePosixPath

from oracle.course.downloads.archives import is_zip, zipped_files
from oracle.course.downloads.choosing import SET_ASIDE, STARTERS
from oracle.course.downloads.contents import scan
from oracle.course.downloads.file_names import Owner, Upload, attribute, original_stem
from oracle.errors import OracleError
from oracle.grading.classroom.files import (
    MAX_SUBMISSION_MB,
    File,
    RefusedFileError,
    is_code,
    is_typed,
)
from oracle.sandbox.messages import printable

_SECTIONS = {"section", "sections", "sec", "sect", "tutorial", "seminar", "recitation", "cohort"}
# Words that name a piece of work, or a heap of them, and not a person.
_IMPERSONAL = {
    *("ps", "pset", "hw", "homework", "assignment", "problem", "problems", "set", "exercise"),
    *("submission", "submissions", "solution", "solutions", "answer", "answers", "work", "main"),
    *("my", "mine", "final", "new", "late", "copy", "v", "version", "untitled", "notebook", "code"),
    *("src", "class", "download", "downloads", "py", "ipynb", "txt", "md", "zip", "checkpoint"),
    *_SECTIONS,
    *SET_ASIDE,
    *STARTERS,
}
_BRACKETS = re.compile(r"\(\d+\)")
_MAX_NESTING = 6
# More versions of an answer than one student hands in.
_MANY = 4


@dataclass(frozen=True)
class Layout:
    """Attributes a download's files. `told` holds the values of `--layout`.

    `wanted` are the names of the answers, and `zip_stem` is the download's name if it is a zip.
    `crowded` gathers the folders that are read as one student's, but hold several versions.
    """

    wanted: Collection[str]
    told: Collection[str] = ()
    zip_stem: str | None = None
    crowded: list[str] = field(default_factory=list)

    def uploads(self, files: Sequence[File]) -> list[Upload]:
        """Return every file with its owner, or raise OracleError if two readings are plausible."""
        return list(self._within(files, PurePosixPath(), "sections" in self.told, 0))

    def _within(
        self, files: Sequence[File], section: PurePosixPath, must_open: bool, depth: int
    ) -> Iterator[Upload]:
        tops, folders = set[str](), defaultdict[str, list[File]](list)
        for upload in attribute(files, "names" not in self.told):
            top, *below = upload.stored.parts
            if upload.owner.site or below or _may_hold_answers(upload.stored):
                tops.add(top)
            if not upload.owner.site and below and depth < _MAX_NESTING:
                folders[top].append(upload.file)
            elif not upload.owner.site and is_zip(upload.stored) and not depth:
                folders[top] = _members(upload.file)
        sure, doubtful = self._of_several_students(folders, len(tops))
        if doubtful and not {"sections", "folders"} & set(self.told):
            raise OracleError(
                f"{printable(str(section / doubtful[0]))} holds the same answers in several files. "
                "If they are different students', add --layout sections. "
                "If each folder is one student's, add --layout folders."
            )
        if "folders" in self.told and len(tops) > 1:
            sure = []
        elif "sections" in self.told and (doubtful or (must_open and not (sure and len(tops) < 2))):
            authors = _own_authors(folders, len(tops), are_sections=True)
            named = [x for x in folders if authors[x] or x in [*sure, *doubtful]]
            sure = named or list(folders)
            must_open = False
        rest = [file for file in files if file.name.parts[0] not in sure]
        for top in sure:
            inner = section / top if rest or len(sure) > 1 else section
            yield from self._within(folders[top], inner, must_open, depth + 1)
        for upload in self._attributed(rest):
            owner = upload.owner
            owner = owner if owner.site else replace(owner, section="/".join(section.parts))
            yield replace(upload, owner=owner, stored=section / upload.stored)

    def _of_several_students(
        self, folders: Mapping[str, Sequence[File]], tops: int
    ) -> tuple[list[str], list[str]]:
        """Return the folders that surely hold several students, and those that may."""
        authors = _own_authors(folders, tops)
        sure, crowded, sections = [], dict[str, int](), sum(map(_is_section, folders))
        for top, files in folders.items():
            is_heading, named = _is_heading(top), authors[top]
            started, written = self._rivals(files, named)
            inner = attribute(files, "names" not in self.told)
            on_site = {upload.owner for upload in inner if upload.owner.site}
            if tops == 1:
                is_sure = bool(on_site) or top == self.zip_stem or "submissions" in top.lower()
                is_flat = "folders" in self.told and all(len(x.name.parts) == 1 for x in files)
                enough = 2 if is_heading or self.zip_stem else 3
                is_sure |= started >= enough and not is_flat
            else:
                is_sure = len(on_site) > 1 or (is_heading and (started > 1 or bool(on_site)))
            # A section may have only one student, as may a class.
            is_one_name = len(set(named.values())) == 1 and named.keys() == _stems(files).keys()
            is_level = tops == 1 or (_is_section(top) and sections > 1)
            if is_sure or (is_heading and is_level and is_one_name and "folders" not in self.told):
                sure.append(top)
            elif written > 1 or started > 2:
                crowded[top] = _MANY if self._has_rival_folders(files, named) else started
            elif is_heading and self._rivals(files, _stems(files))[1] > 2:
                crowded[top] = _MANY
        if any(map(_is_heading, sure)):
            sure += [x for x in folders if x not in sure and _is_heading(x) and authors[x]]
        # One student in a class may well hand in two or three versions.
        most, share = max(crowded.values(), default=0), (len(crowded) + len(sure)) / max(tops, 1)
        # A section of one looks like a student's folder, but for the name that it holds.
        hold_names = sum(map(bool, authors.values())) > tops / 2
        is_in_doubt = most >= _MANY or share >= (0.1 if hold_names else 0.5)
        if not is_in_doubt and not {"sections", "folders"} & set(self.told):
            self.crowded.extend(top for top in crowded if top not in sure)
        return sure, [top for top in crowded if is_in_doubt and top not in sure]

    def _attributed(self, files: Sequence[File]) -> list[Upload]:
        uploads = attribute(files, "names" not in self.told)
        owned = defaultdict[Owner, list[Upload]](list)
        for upload in uploads:
            if upload.owner.site == "Canvas":
                owned[upload.owner].append(upload)
        if "canvas" in self.told or any(upload.late for upload in uploads):
            return uploads
        # Canvas renames a second `ps1.py`, and a class has more than a name or two.
        repeats = {
            owner: max(Counter(x.file.name for x in own).values()) for owner, own in owned.items()
        }
        if repeats and min(repeats.values()) > 2:
            return attribute(files, canvas=False)
        names = {owner.name for owner in owned}
        suspects = [
            owner
            for owner, own in owned.items()
            if repeats[owner] > 1 or (len(names) < 3 and self._has_rivals(own))
        ]
        if len(suspects) > len(owned) / 2 or max(repeats.values(), default=0) > 2:
            owner = max(suspects, key=repeats.__getitem__)
            raise OracleError(
                f"{printable(str(owned[owner][0].stored))} may be a Canvas name, of the user "
                f'"{printable(owner.name)}". If so, add --layout canvas. '
                "If each file is named for a student of its own, add --layout names."
            )
        return uploads

    def _has_rivals(self, uploads: Sequence[Upload]) -> bool:
        files = [upload.file for upload in uploads]
        return self._rivals(files, _authors("", files))[1] > 1

    def _has_rival_folders(self, files: Sequence[File], named: Mapping[PurePosixPath, str]) -> bool:
        """Whether folders that could be named for different people hold the same answer."""
        in_folders = {x: who for x, who in named.items() if who in map(_personal, x.parts[:-1])}
        return self._rivals(files, in_folders)[1] > 1

    def _rivals(
        self, files: Iterable[File], authors: Mapping[PurePosixPath, str]
    ) -> tuple[int, int]:
        """Return how many authors have started on one answer, and how many have written one."""
        if len(set(authors.values())) < 2:
            return 0, 0
        started, written = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
        for file in (file for file in files if file.name in authors):
            author = authors[file.name]
            for inner in _members(file) if is_zip(file.name) else [file]:
                if is_zip(inner.name) or not _may_hold_answers(inner.name):
                    continue
                with suppress(OSError, RefusedFileError):
                    data = inner.read() if inner.size < MAX_SUBMISSION_MB * 2**20 else b""
                    contents = scan(inner.name, data, self.wanted)
                    for answer in contents.started:
                        started[answer].add(author)
                    for answer in contents.written:
                        written[answer].add(author)
            if any(len(names) >= _MANY for names in written.values()):
                break
        most_started, most_written = (
            max(map(len, x.values()), default=0) for x in (started, written)
        )
        return most_started, most_written


def _members(archive: File) -> list[File]:
    """Return a zip's files. They do not hold on to it, so a class of zips is never in memory."""

    def later(number: int, member: File) -> File:
        return replace(member, read=lambda: _opened(archive)[number].read())

    with suppress(OSError, RefusedFileError):
        if archive.size <= MAX_SUBMISSION_MB * 2**20:
            return [later(number, member) for number, member in enumerate(_opened(archive))]
    return []


@lru_cache(maxsize=2)
def _opened(archive: File) -> list[File]:
    return zipped_files(archive.read(), MAX_SUBMISSION_MB, with_empty=True)


def _may_hold_answers(name: PurePosixPath) -> bool:
    return is_code(name) or is_typed(name) or is_zip(name)


def _stems(files: Iterable[File]) -> dict[PurePosixPath, str]:
    names = (file.name for file in files if _may_hold_answers(file.name))
    return {name: original_stem(PurePosixPath(name.parts[0]))[0] for name in names}


def _own_authors(
    folders: Mapping[str, Sequence[File]], tops: int, are_sections: bool = False
) -> dict[str, dict[PurePosixPath, str]]:
    """Return each folder's `_authors`, but for names that most hold, which are the assignment's."""
    authors = {top: _authors(top, files, are_sections) for top, files in folders.items()}
    counts = Counter(name for names in authors.values() for name in set(names.values()))
    usual = {name for name, count in counts.items() if count > max(1, tops / 2)}
    return {
        top: {x: who for x, who in names.items() if _is_heading(top) or who not in usual}
        for top, names in authors.items()
    }


def _authors(
    folder: str, files: Sequence[File], is_section: bool = False
) -> dict[PurePosixPath, str]:
    """Return whom each file of a folder would be named for, if the folder held a class."""
    names = [file.name for file in files if _may_hold_answers(file.name)]
    shared = 0
    while names and all(x.parts[shared:-1][:1] == (names[0].parts[shared],) for x in names):
        shared += 1
    found = {x: next(filter(None, map(_personal, x.parts[shared:])), "") for x in names}
    if len(set(found.values())) < 2 and (is_section or _is_heading(folder)):
        # The shared folder is a student's.
        found = {x: next(filter(None, map(_personal, x.parts)), "") for x in names}
    own = "" if _is_heading(folder) else _personal(folder)
    return {name: who for name, who in found.items() if who not in ("", own)}


def _personal(name: str) -> str:
    """Return the part of a name that could be a person's.

    >>> _personal("ps1_ann_final.py"), _personal("PS1 v2 (3).ipynb"), _personal("07.py")
    ('ann', '', '07')
    """
    if (stem := name.partition(".")[0]).isdigit():
        return stem
    kept, follows_a_name = [], False
    for word, number in re.findall(
        r"(?=[^\W_])([^\W\d_]*)(\d*)", _BRACKETS.sub("", name.casefold())
    ):
        # The 1 of `student_1` is part of the name, and that of `ps_1` is not.
        if follows_a_name := word not in _IMPERSONAL if word else follows_a_name or len(number) > 2:
            kept.append(word + number)
    return " ".join(kept)


def _is_section(name: str) -> bool:
    return not _SECTIONS.isdisjoint(re.findall(r"[^\W\d_]+", name.casefold()))


def _is_heading(name: str) -> bool:
    """Whether a folder is named like an assignment or a section."""
    return _is_section(name) or (any(map(str.isalpha, name)) and not _personal(name))
