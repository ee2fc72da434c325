"""First-order difference equations (chapter 1)."""
