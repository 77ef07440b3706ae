"""The theme and the building blocks that all views share."""
