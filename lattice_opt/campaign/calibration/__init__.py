"""Fitting the constants of a printer to the tests of its prints."""
