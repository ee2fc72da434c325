"""Section 4.8: stochastic growth and real business cycles."""
