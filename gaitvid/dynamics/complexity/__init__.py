"""Entropies, recurrence structure and scaling."""
