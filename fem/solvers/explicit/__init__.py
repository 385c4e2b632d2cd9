"""Explicit dynamics of a frame's chains, by central differences.

Lengths and forces are in the units of the struts. The material's density is 1, so the unit of time is that in
which sound travels one unit of length. `stepping` is the integrator. It calls the other parts in turn: the
sections and contacts, `platens`, `masses`, `damping`, and the `driver` that moves the platens.
"""
