"""The ways in which typed mathematics has no reading or no value."""

from oracle.errors import OracleError


class NotationError(OracleError, ValueError):
    """Text that cannot be read or worked out. `position` counts characters of `text` from 0."""

    def __init__(
        self, problem: str, hint: str = "", position: int | None = None, text: str = ""
    ) -> None:
        super().__init__(problem, hint, position, text)
        self.problem, self.hint, self.position, self.text = problem, hint, position, text

    def __str__(self) -> str:
        place = ""
        if self.position is not None:
            rest = " ".join(self.text[self.position :][:12].split())
            excerpt = "".join(letter if letter.isprintable() else "?" for letter in rest)
            place = f' at character {self.position + 1} ("{excerpt}")' if rest else " at the end"
        return f"{self.problem}{place}. {self.hint}".rstrip()


class UndefinedError(NotationError):
    """A formula has no value at a point, as 1/x has none at 0."""


class NotRealError(UndefinedError):
    """A step leaves the real numbers, as √x does below 0."""

    def __init__(self, *_: object) -> None:
        super().__init__("A value is not real")


class LimitError(NotationError):
    """An answer is too long, too deep, too large or too much work."""


class MagnitudeError(LimitError):
    """A value at one point is out of reach, though it may be within reach at others."""

    def __init__(self, *_: object) -> None:
        super().__init__("A value is too large or too small to work out", "Check the powers.")
