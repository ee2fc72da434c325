"""Grade an assignment under pytest."""
