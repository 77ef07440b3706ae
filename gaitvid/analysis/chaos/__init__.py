"""The chaos descriptors of a walk."""
