"""Grading answers that are typed, not programmed."""

from oracle.grading.typed.examining import grade_typed
from oracle.grading.typed.sheet import AnswerSheet

__all__ = ["AnswerSheet", "grade_typed"]
