"""From a video file to upright frames with their true timestamps."""
