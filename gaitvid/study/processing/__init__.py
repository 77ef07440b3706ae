"""Tracking and analysing a study's recordings in batches."""
