"""A lab's participants and recordings on disk, and batch runs."""
