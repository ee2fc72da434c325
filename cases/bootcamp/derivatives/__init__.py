"""Chapter 8: forwards, futures and options."""
