"""Solid joints, as end zones and a coupling: solved once for each kind, or from a network fitted to those."""
