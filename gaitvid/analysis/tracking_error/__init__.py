"""A recording's own tracking error, and what it leaves of each measure of variation."""
