"""The start view and the guide to filming."""
