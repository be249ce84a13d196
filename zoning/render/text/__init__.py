"""Results as words and tables, for the terminal, reports and the page."""
