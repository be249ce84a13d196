"""CSV and Parquet files that are too large to hold, a part at a time."""
