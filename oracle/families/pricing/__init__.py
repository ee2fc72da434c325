"""Derivatives: contingent claims, forwards and static replication."""

from oracle.families.pricing.claim import Claim, ContingentClaim
from oracle.families.pricing.forward import Forward
from oracle.families.pricing.replication import Asset, StaticReplication
from oracle.families.pricing.symbols import S_T, K, S, T, q, r, sigma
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
    "StaticReplication",
    "T",
    "Tree",
    "q",
    "r",
    "sigma",
]
