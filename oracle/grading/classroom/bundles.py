"""An assignment and its own packs as a set of files, for a machine that shares no disk."""

from collections.abc import Mapping
from pathlib import Path

from oracle.errors import AssignmentError
from oracle.grading.assignment import FILE_NAME, Assignment
from oracle.grading.classroom.files import gather, own_files
from oracle.grading.course_files import BUNDLED
from oracle.grading.models.problem import ModelProblem


def bundle(assignment: Assignment) -> dict[str, bytes]:
    files = {FILE_NAME: assignment.path.read_bytes()}
    files |= {f"{BUNDLED}/{name}": data for name, data in assignment.files.items()}
    for number, pack in enumerate(assignment.packs):
        contents, notes = gather(own_files(pack))
        if notes:
            raise AssignmentError(f"The pack {pack} cannot be sent whole. {notes[0]}")
        files |= {f"packs/{number}/{name}": data for name, data in contents.items()}
    for number, problem in enumerate(assignment.problems, start=1):
        if isinstance(problem, ModelProblem) and problem.key:
            from oracle.grading.models.key import read_key

            files |= {f"models/{number}/{x}": data for x, data in read_key(problem.key)[1].items()}
    return files


def write_bundle(files: Mapping[str, bytes], folder: Path) -> None:
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def bundled_packs(folder: Path) -> list[Path]:
    return sorted(folder.glob("packs/*"))
