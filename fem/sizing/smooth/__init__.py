"""The smooth model of a frame's limits, with adjoint gradients, as one augmented Lagrangian."""
