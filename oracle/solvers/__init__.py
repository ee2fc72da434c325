"""Plain mathematics, with no knowledge of cases or grading."""
