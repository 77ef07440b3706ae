"""Measures of nonlinear dynamics on plain arrays."""
