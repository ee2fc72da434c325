"""The algebra and the numerics that every field shares."""
