"""A video of the walk with its skeleton."""
