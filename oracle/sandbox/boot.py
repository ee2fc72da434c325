"""The script that starts a sandbox process, with the rest of the oracle out of its reach."""

import json
import sys
from pathlib import Path
from types import ModuleType


def _withheld(name: str) -> None:
    raise AttributeError(f"oracle.{name} is not available while a submission is graded")


if __name__ == "__main__":
    library_folders, *arguments = sys.argv[1:]
    sys.path += [folder for folder in json.loads(library_folders) if folder not in sys.path]

    # Empty stand-ins, so that neither package's __init__ runs here.
    for name, folders in [("oracle", []), ("oracle.sandbox", [str(Path(__file__).parent)])]:
        sys.modules[name] = ModuleType(name)
        sys.modules[name].__path__ = folders
    vars(sys.modules["oracle"])["__getattr__"] = _withheld
    sys.modules["oracle_cases"] = None  # type: ignore[assignment]
    # An editable install finds the oracle's modules whatever the package's path says.
    sys.meta_path[:] = [f for f in sys.meta_path if "econ_oracle" not in f.__module__]

    from oracle.sandbox.huge_pages import side_by_side

    with side_by_side(10 if arguments[0] == "warm" else 0):  # about what NumPy takes
        from oracle.sandbox.server import main

    main(*arguments)
