"""Group comparison, staging and follow-up."""
