"""Phase portraits, and the curves behind each measure of dynamics."""
