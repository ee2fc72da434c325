"""Chapter 9: the binomial model."""
