"""Results in words and tables of text, the same on the command line, in the window and in the reports."""
