"""Finding the nearby problem that a wrong answer is right for, where no listed mistake fits."""
