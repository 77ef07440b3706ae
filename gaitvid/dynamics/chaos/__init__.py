"""Measures in phase space: embedding, divergence, dimension, and tests against noise."""
