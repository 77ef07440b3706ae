"""Other tools' files, read as landmarks, signals and tables, and written back."""
