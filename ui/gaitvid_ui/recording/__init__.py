"""The open recording: its corrections, results and playback."""
