"""The report and files of a comparison or an evaluation."""
