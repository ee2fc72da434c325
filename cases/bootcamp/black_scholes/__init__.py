"""Chapter 10: the Black-Scholes model."""
