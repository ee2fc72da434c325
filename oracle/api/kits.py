"""The kit that a starter notebook carries."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from oracle.api.arguments import require
from oracle.course.packed_kit import unpacked
from oracle.grading.key import Key
from oracle.grading.personal import STUDENT_ID, numbers_text, plain_id, slot_of
from oracle.grading.self_check import FILE_NAME, SelfCheckCase, load_self_check


@dataclass(frozen=True, repr=False)
class Kit:
    """An opened kit, which `self_check` takes in place of a path."""

    key: Key
    cautions: list[str]

    def __repr__(self) -> str:
        return f"The kit of {self.key.assignment.title}"

    def show_numbers(self, student_id: Any) -> None:
        """Print the personal numbers that go with an id."""
        if not (student := plain_id(student_id)):
            print(f'Enter your id, as in {STUDENT_ID} = "ab123", and run this cell again.')
            return
        for problem in self.key.assignment.problems:
            if problem.personal and isinstance(problem.case, SelfCheckCase):
                numbers = problem.case.personal_numbers[slot_of(problem.name, student)]
                print(numbers_text(problem.name, student, numbers))


def open_kit(packed: str) -> Kit:
    """Return the kit that a starter notebook carries, and write its course files here.

    No file is replaced. `self_check` takes the result, and its `show_numbers(student_id)` prints a
    student's personal numbers.

    Args:
        packed: The kit as text. A starter notebook's first cell has it, with this call.

    >>> KIT = open_kit("UEsDBBQ...")  # doctest: +SKIP
    >>> KIT.show_numbers("ab123")  # doctest: +SKIP
    """
    require(isinstance(packed, str), "packed", "the text in a starter notebook", packed)
    text, files = unpacked(packed)
    for name, data in files.items():
        if not (path := Path(name)).exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
    key, cautions = load_self_check(Path(FILE_NAME), text)
    for caution in cautions[:-1]:
        print(caution)
    return Kit(key, cautions)
