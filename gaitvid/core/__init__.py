"""Data types and file helpers that every stage shares."""
