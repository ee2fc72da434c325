"""Derivatives: contingent claims, forwards and static replication."""

from oracle.families.pricing.claim import Claim, ContingentClaim
from oracle.families.pricing.forward import Forward
from oracle.families.pricing.replication import Asset, StaticReplication
from oracle.families.pricing.symbols import (
    S_T,
    K,
    S,
    S_average,
    S_geometric,
    S_max,
    S_min,
    T,
    q,
    r,
    sigma,
)
from oracle.solvers.pricing import Dividend, Market, Tree

__all__ = [
    "S_T",
    "Asset",
    "Claim",
    "ContingentClaim",
    "Dividend",
    "Forward",
    "K",
    "Market",
    "S",
    "S_average",
    "S_geometric",
    "S_max",
    "S_min",
    "StaticReplication",
    "T",
    "Tree",
    "q",
    "r",
    "sigma",
]
