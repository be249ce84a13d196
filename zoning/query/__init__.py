"""Ask a study about one site or many."""
