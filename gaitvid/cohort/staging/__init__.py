"""Training, evaluating and applying a staging model."""
