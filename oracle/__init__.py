"""Verified reference answers and fair grading for graduate economics and finance mathematics."""

from typing import TYPE_CHECKING

from oracle.lazy import exports

if TYPE_CHECKING:
    from oracle.api.answers import answer as answer
    from oracle.api.answers import formula as formula
    from oracle.api.checking import check as check
    from oracle.api.checking import self_check as self_check
    from oracle.api.lookup import cases as cases
    from oracle.errors import OracleError as OracleError
    from oracle.notation import equivalent as equivalent

__all__, __getattr__, __dir__ = exports(
    __name__,
    {
        "api.answers": ["answer", "formula"],
        "api.checking": ["check", "self_check"],
        "api.lookup": ["cases"],
        "errors": ["OracleError"],
        "notation": ["equivalent"],
    },
)
