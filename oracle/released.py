"""Names of earlier releases, and what each stands for today."""

import sys
from importlib import import_module
from types import ModuleType

#: Packages that have gone, each with the names of its parent that it also offered.
_PACKAGES = {
    "oracle.families.expectations": "CommitmentPolicy ConditionsAtPoint DynamicEconomy "
    "EconomySteadyState ImpulseResponse LinearisedEconomy LogLinearPolicy PolicySlope "
    "StandardDeviation SteadyLevel WrittenConditions",
    "oracle.solvers.expectations": "CommitmentProblem Et EventTree RecursiveProblem dated gensys "
    "solve_dynare solve_first_order",
}


def restore_packages(parent: str) -> None:
    """Make the released subpackages of `parent` importable."""
    for name, offered in _PACKAGES.items():
        if name.startswith(f"{parent}."):
            package = sys.modules[name] = ModuleType(name)
            names = offered.split()
            vars(package).update(__all__=names, __getattr__=import_module(parent).__getattr__)
            setattr(sys.modules[parent], name.rpartition(".")[2], package)
