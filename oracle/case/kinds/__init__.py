"""Answer kinds: each says when two answers are the same."""
