"""The video with its skeleton, curves, timeline and corrections."""
