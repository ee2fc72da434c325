"""What no answer may exceed. Work is counted, not timed, so that every machine agrees."""

from oracle.notation.errors import LimitError

MAX_CHARACTERS = 5000
#: Operations inside one another, and brackets inside one another.
MAX_DEPTH = 60
MAX_FACTORS = 100
MAX_VARIABLES = 50
#: The digits of a number, and the power of ten after its `e`.
MAX_DIGITS = 500
#: A value on the way may be as large as 2 ** MAX_MAGNITUDE, or as small as its inverse.
MAX_MAGNITUDE = 10**9
MAX_PRECISION = 4096
#: In units of about one operation on mpmath numbers.
MAX_WORK = 200_000


class Budget:
    """The work that one decision may still do."""

    def __init__(self, work: float = MAX_WORK) -> None:
        self._half = work / 2
        self.left = work

    def spend(self, work: float) -> None:
        self.left -= work
        if self.left < 0:
            raise LimitError("The answer takes too much work to check", "Simplify it first.")

    @property
    def is_low(self) -> bool:
        """Whether it is time to leave out the checks that only add to a verdict's certainty."""
        return self.left < self._half
