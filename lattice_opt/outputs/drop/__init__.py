"""Drops in words, plots and animations."""
