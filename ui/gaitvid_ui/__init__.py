"""The gaitvid desktop application."""
