"""Static optimisation (chapter 2), with its worked solutions (appendix B)."""
