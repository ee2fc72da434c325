"""The zip that Gradescope builds its grading image from."""

from importlib.metadata import version
from pathlib import Path

from oracle.course.gradescope.wheels import wheels, zipped
from oracle.errors import AssignmentError
from oracle.grading.classroom.bundles import bundle
from oracle.grading.key import Key

_SCRIPTS = {"setup.sh": "setup.sh", "run_autograder": "run_autograder.sh"}
# These decide which inputs are drawn and what the answers are, and they install on any Python.
_PINNED = ("hypothesis", "mpmath", "sympy")


def write_autograder(key: Key, out: Path) -> Path:
    """Write the zip at `out`, or in that folder, and return its path."""
    if fault := next((problem.fault for problem in key.problems if problem.fault), None):
        raise AssignmentError(fault)
    here = Path(__file__).parent
    files = {name: (here / source).read_text("utf-8").encode() for name, source in _SCRIPTS.items()}
    files["constraints.txt"] = "".join(f"{name}=={version(name)}\n" for name in _PINNED).encode()
    files |= bundle(key.assignment)
    files |= wheels([Path(x.case.origin[0]).resolve() for x in key.assignment.problems])
    path = out if out.suffix.lower() == ".zip" else out / "autograder.zip"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(zipped(files))
    return path
