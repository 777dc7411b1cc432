"""From a file's bytes to its cells: text, workbooks and Parquet."""
