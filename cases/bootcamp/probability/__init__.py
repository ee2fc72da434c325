"""Chapter 6: probability, Brownian motion and martingales."""
