"""The report on one recording or visit."""
