"""Dynamic stochastic economies: conditions, steady states, exact and first-order policies."""

from oracle.families.dsge.at_a_point import ConditionsAtPoint
from oracle.families.dsge.commitment import CommitmentPolicy
from oracle.families.dsge.economy import DynamicEconomy
from oracle.families.dsge.linearised import LinearisedEconomy
from oracle.families.dsge.log_linear import LogLinearPolicy
from oracle.families.dsge.readings import (
    ImpulseResponse,
    PolicySlope,
    StandardDeviation,
    SteadyLevel,
)
from oracle.families.dsge.steady_state import EconomySteadyState
from oracle.families.dsge.written_conditions import WrittenConditions

__all__ = [
    "CommitmentPolicy",
    "ConditionsAtPoint",
    "DynamicEconomy",
    "EconomySteadyState",
    "ImpulseResponse",
    "LinearisedEconomy",
    "LogLinearPolicy",
    "PolicySlope",
    "StandardDeviation",
    "SteadyLevel",
    "WrittenConditions",
]
