"""Finding the line of a slip, by searching for a small edit that makes the function right."""
