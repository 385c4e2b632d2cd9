"""A radius for each strut, found by gradients on a smooth model and checked by the ordinary analyses."""
