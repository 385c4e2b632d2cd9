"""A mass that falls on a specimen."""
