"""From raw landmarks and a user's edits to clean landmarks."""
