"""Points that other tools tracked in a video: OpenPose, DeepLabCut and Kinovea."""
