"""The words in which a case is declared."""

from oracle.case import evaluation
from oracle.case.array_formulas import total
from oracle.case.arrays import ArrayParameter, Size, array, unknown_array
from oracle.case.case import Case
from oracle.case.claims import (
    Contrast,
    Derivation,
    Erratum,
    Mistake,
    Printed,
    Property,
    Source,
    Step,
    close,
)
from oracle.case.formulas import Regimes, evaluate
from oracle.case.kinds.collections import Maybe, Ordered, Record, Unordered
from oracle.case.kinds.equations import Equations, System
from oracle.case.kinds.function import Function
from oracle.case.kinds.general_solution import GeneralSolution
from oracle.case.kinds.kind import Kind
from oracle.case.kinds.numbers import Array, Count, Direction, Number
from oracle.case.kinds.sample import Sample
from oracle.case.kinds.verdicts import Flag, Verdict
from oracle.case.outputs import Output
from oracle.case.parameters import (
    Parameter,
    between,
    integer,
    nonnegative,
    positive,
    real,
    unknowns,
)
from oracle.case.random_values import Draw
from oracle.case.values import Values
from oracle.released import restore_members

restore_members(Case, evaluation.evaluation)

__all__ = [
    "Array",
    "ArrayParameter",
    "Case",
    "Contrast",
    "Count",
    "Derivation",
    "Direction",
    "Draw",
    "Equations",
    "Erratum",
    "Flag",
    "Function",
    "GeneralSolution",
    "Kind",
    "Maybe",
    "Mistake",
    "Number",
    "Ordered",
    "Output",
    "Parameter",
    "Printed",
    "Property",
    "Record",
    "Regimes",
    "Sample",
    "Size",
    "Source",
    "Step",
    "System",
    "Unordered",
    "Values",
    "Verdict",
    "array",
    "between",
    "close",
    "evaluate",
    "integer",
    "nonnegative",
    "positive",
    "real",
    "total",
    "unknown_array",
    "unknowns",
]
