"""Reading the mathematics that people type, and deciding when two answers say the same."""

from typing import TYPE_CHECKING

from oracle.lazy import exports

if TYPE_CHECKING:
    from oracle.notation.equivalence import equivalent as equivalent
    from oracle.notation.errors import NotationError as NotationError
    from oracle.notation.evaluation import evaluate as evaluate
    from oracle.notation.printing import written as written
    from oracle.notation.reading import read as read

__all__, __getattr__, __dir__ = exports(
    __name__,
    {
        "equivalence": ["equivalent"],
        "errors": ["NotationError"],
        "evaluation": ["evaluate"],
        "printing": ["written"],
        "reading": ["read"],
    },
)
