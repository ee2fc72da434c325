"""First-order differential equations (chapter 3)."""
