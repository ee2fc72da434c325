"""Problem families: each turns a statement into routes, properties and mistakes."""
