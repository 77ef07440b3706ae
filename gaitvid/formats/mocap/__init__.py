"""Motion-capture files: C3D and OpenSim."""
