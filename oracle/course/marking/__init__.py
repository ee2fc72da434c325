"""What a person decides of a grade: written answers, marks, late work and copies."""
