"""Settings, the feature catalogue and the pipeline."""
