"""Chapter 5: optimal control."""
