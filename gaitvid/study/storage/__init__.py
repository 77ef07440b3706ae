"""A study's database and the files beside it."""
