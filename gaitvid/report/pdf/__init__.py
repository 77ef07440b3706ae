"""What the reports are built from: text in any script, tables, charts and figures."""
