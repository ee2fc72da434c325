"""The calculus and matrix algebra of appendix A."""
