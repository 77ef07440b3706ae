"""From frames to the raw landmarks of each person."""
