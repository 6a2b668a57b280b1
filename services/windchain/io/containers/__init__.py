"""From a file's bytes to the parts that it holds: archives, workbooks, Parquet and JSON."""
