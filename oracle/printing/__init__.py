"""Mathematics as a person writes it, for pages, kits, notebooks and the terminal."""

from oracle.printing.displays import displayed, inline, latex
from oracle.printing.plain import as_code, as_text

__all__ = ["as_code", "as_text", "displayed", "inline", "latex"]
