"""Markets and games, stated by what each agent wants and may choose."""
