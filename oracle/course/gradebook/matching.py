"""Which rows of a gradebook a submission is for. Where that is in doubt, it is for none."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from oracle.course.downloads.file_names import Owner
from oracle.course.gradebook.layouts import Layout, StudentRow

_Index = dict[str, list[StudentRow]]


class Roster:
    """A sheet's rows, ready to be matched with the `owners` of a download."""

    def __init__(self, layout: Layout, owners: Sequence[Owner]) -> None:
        self._layout = layout
        self._by_site_id = self._index(lambda entry: [_plain_id(entry.ids[0])])
        self._by_any_id = self._index(lambda entry: map(_plain_id, entry.ids))
        # Canvas and Moodle begin with a number of their own, which is nobody's login.
        first = 1 if layout.site in ("Canvas", "Moodle") else 0
        self._by_login = self._index(lambda entry: map(_plain_id, entry.ids[first:]))
        self._by_name = self._index(lambda entry: [" ".join(sorted(_words(entry.name)))])
        teams = {_letters(x.name) for x in owners if x.site == "Moodle" and not self._person(x)}

        def teams_in(column: int) -> tuple[int, int]:
            return len(teams & {_letters(x.row[column]) for x in layout.student_rows}), column

        found, self._group = max(map(teams_in, layout.group_columns), default=(0, 0))
        is_used = any(_letters(entry.row[self._group]) for entry in layout.student_rows)
        self._has_groups = (layout.has_groups and is_used) or found > 0
        self._by_group = self._index(lambda x: [_letters(x.row[self._group])] if found else [])

    def rows_of(self, owner: Owner) -> list[StudentRow]:
        site = self._layout.site
        if owner.site == site == "Moodle":
            return self._on_moodle(owner)
        if owner.site == site == "Canvas":
            return self._on_canvas(owner)
        if owner.site == site == "Brightspace":  # its downloads hold no id that its sheets do
            return _of_one_student(self._by_name.get(" ".join(sorted(_words(owner.name))), []))
        if owner.site not in (None, "Blackboard"):  # a login means the same on every site
            return []
        own = self._by_site_id if owner.site == site else self._by_login
        index = own if owner.site else self._by_any_id
        readings = (index.get(_plain_id(x)) for x in (*owner.other_ids, owner.id or owner.name))
        return _of_one_student(next(filter(None, readings), []))

    def is_named_otherwise(self, owner: Owner, entry: StudentRow) -> bool:
        """Whether a Canvas download has another name than the row, as a group's work has."""
        return owner.site == "Canvas" and not (
            owner.name.startswith("anon_") or _is_same_name(owner.name, entry.name)
        )

    def _on_canvas(self, owner: Owner) -> list[StudentRow]:
        own, *others = (self._with_site_id(x) for x in (owner.id, *owner.other_ids))
        if not any(others):
            return own
        # Two readings of the name lead to rows: a student's has their name, and a group's has not.
        if own and _is_same_name(owner.name, own[0].name):
            return own
        found = [rows for rows in (own, *others) if rows]
        named = [x for x in found if _letters(owner.name).startswith(_letters(x[0].name) or "_")]
        is_group = own and re.search(r"_\d+$", owner.name)
        return named[0] if named else own if is_group else [] if own else _only(found)

    def _on_moodle(self, owner: Owner) -> list[StudentRow]:
        """A folder's number is a participant's or a group's, and only its name can tell which."""
        if person := self._person(owner):
            return person
        if members := self._by_group.get(_letters(owner.name)):
            if len({entry.row[self._group] for entry in members}) > 1:
                members = [x for x in members if _as_folder(x.row[self._group]) == owner.name]
            return members if len({entry.row[self._group] for entry in members}) == 1 else []
        rows, words = self._with_site_id(owner.id), set(_words(owner.name))
        if self._has_groups:  # a site may put a login before the name
            return [x for x in rows if set() < set(_words(x.name)) <= words]
        return [x for x in rows if not x.name or set(_words(x.name)) & words]

    def _person(self, owner: Owner) -> list[StudentRow]:
        """Return the row with the owner's number, if it has their name or both are anonymous."""
        return [
            entry
            for entry in self._with_site_id(owner.id)
            if _is_same_name(owner.name, entry.name)
            or _is_same_name(owner.name.rpartition("-")[2], entry.name)  # "Group-Given Family"
            or _letters(owner.name + entry.ids[0]) in map(_letters, entry.row.cells)
        ]

    def _with_site_id(self, number: str | None) -> list[StudentRow]:
        return _of_one_student(self._by_site_id.get(_plain_id(number or ""), []))

    def _index(self, keys: Callable[[StudentRow], Iterable[str]]) -> _Index:
        index: _Index = defaultdict(list)
        for entry in self._layout.student_rows:
            for key in set(filter(None, keys(entry))):
                index[key].append(entry)
        return index


def _only(found: Sequence[list[StudentRow]]) -> list[StudentRow]:
    return found[0] if len(found) == 1 else []


def _of_one_student(rows: list[StudentRow]) -> list[StudentRow]:
    return rows if len({entry.ids[0] for entry in rows}) == 1 else []


def _is_same_name(one: str, other: str) -> bool:
    """Whether two names agree, but for accents, signs and the order of their words."""
    same_words = sorted(_words(one)) == sorted(_words(other))
    return bool(_words(one)) and (same_words or _letters(one) == _letters(other))


def _words(name: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", name.replace("&amp;", "&").casefold())
    return re.findall(r"[^\W_]+", re.sub(r"['’\u0300-\u036f]", "", letters))


def _letters(name: str) -> str:
    return "".join(_words(name))


def _as_folder(group: str) -> str:
    """Return a group's name as Moodle writes it in a download."""
    return re.sub(r"[&<>\"`|':\\/]", "", group.replace("_", " "))


def _plain_id(text: str) -> str:
    """Return one spelling of an id, since a spreadsheet may turn 001234 into 1234 or 1234.0."""
    whole = re.fullmatch(r"0*(\d+)(?:[.,]0+)?", text)
    return whole[1] if whole else text.casefold()
