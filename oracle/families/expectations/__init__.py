"""Dynamic stochastic economies: conditions, steady states, exact and first-order policies."""

from oracle.families.expectations.at_a_point import ConditionsAtPoint
from oracle.families.expectations.commitment import CommitmentPolicy
from oracle.families.expectations.economy import DynamicEconomy
from oracle.families.expectations.linearised import LinearisedEconomy
from oracle.families.expectations.log_linear import LogLinearPolicy
from oracle.families.expectations.readings import (
    ImpulseResponse,
    PolicySlope,
    StandardDeviation,
    SteadyLevel,
)
from oracle.families.expectations.steady_state import EconomySteadyState
from oracle.families.expectations.written_conditions import WrittenConditions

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
