"""Slow work, kept in other processes so that the window stays responsive."""
