"""Tables: CSV files and workbooks, their headers, columns and cells."""
