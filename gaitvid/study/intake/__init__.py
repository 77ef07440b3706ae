"""Bringing recordings and participant sheets into a study."""
