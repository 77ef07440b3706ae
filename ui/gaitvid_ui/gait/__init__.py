"""Mean cycles, single strides and the spatiotemporal table."""
