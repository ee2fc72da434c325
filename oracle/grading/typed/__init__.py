"""Grading answers that are typed, not programmed."""

from oracle.grading.typed.judging import grade_typed
from oracle.grading.typed.sheet import AnswerSheet

__all__ = ["AnswerSheet", "grade_typed"]
