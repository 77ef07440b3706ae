"""Gait analysis from side-view video."""
