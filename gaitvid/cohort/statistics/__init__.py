"""Differences between groups, and change within a person."""
