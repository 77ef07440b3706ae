"""Passes, angles, events, strides and spatiotemporal parameters."""
