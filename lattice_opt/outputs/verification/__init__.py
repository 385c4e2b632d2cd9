"""Checking the beam model against the solid that would be printed."""
