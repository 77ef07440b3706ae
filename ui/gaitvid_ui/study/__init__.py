"""A study's tables and its processing queue."""
