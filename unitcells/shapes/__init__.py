"""A solid given by triangles: mending it, and asking what is inside it and what is near."""
