"""Checking the arguments of the public functions, before any work is done."""

from oracle.errors import OracleError, brief


def require(holds: object, name: str, expected: str, value: object) -> None:
    if not holds:
        raise OracleError(f"{name} must be {expected}, not {brief(value)}.")
