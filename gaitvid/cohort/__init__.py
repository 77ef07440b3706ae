"""Group statistics and staging."""
