"""From a feature table to people, groups and values."""
