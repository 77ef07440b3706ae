"""A simulated walker with known kinematics, and its rendering."""
