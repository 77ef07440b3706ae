"""Two visits or recordings side by side."""
