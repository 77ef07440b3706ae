"""Reading and writing text tables and workbooks."""
