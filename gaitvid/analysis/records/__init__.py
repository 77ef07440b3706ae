"""The analysis of foot forces, stride intervals and the centre of pressure."""
