"""Reading the file of a shape that is to be filled."""
