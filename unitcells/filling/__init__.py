"""Filling a shape with cells. `fill.py` names the steps in their order."""
