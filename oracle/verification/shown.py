"""An output's value as the report shows it."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from oracle.case import Flag, Kind
from oracle.case.kinds.equations import Conditions
from oracle.case.kinds.general_solution import Solutions
from oracle.case.values import show
from oracle.printing import inline

DIGITS, ENTRIES = 12, 12


def shown(kind: Kind | None, value: Any) -> str:
    """Return a value as text with `$maths$`: yes and no as words, and formulas typeset.

    >>> shown(Flag(), 1), shown(None, [None, 2 - 1j])
    ('yes', '[none, 2−1i]')
    """
    inner = getattr(kind, "item", None)
    if value is None:
        return "none"
    if isinstance(value, np.ndarray | np.generic):
        return shown(kind, value.tolist())
    if isinstance(value, list | tuple):
        entries = [shown(inner, entry) for entry in value[:ENTRIES]]
        return f"[{', '.join(entries)}{', …' if value[ENTRIES:] else ''}]"
    if inner is not None:
        return shown(inner, value)
    if isinstance(value, Mapping):
        kinds = getattr(kind, "fields", {})
        return f"({', '.join(f'{k} = {shown(kinds.get(k), x)}' for k, x in value.items())})"
    if isinstance(kind, Flag) or isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Conditions):
        count = len(value.system.equations)
        return f"the {count} equations derived" if count > 1 else "the equation derived"
    if isinstance(value, Solutions) and value.formula is not None:
        return inline(value.formula)
    text = show(value, DIGITS)
    is_number = re.fullmatch(r"[-+\d.ej]+|-inf", text)
    return text.replace("j", "i").replace("-", "−") if is_number else text
