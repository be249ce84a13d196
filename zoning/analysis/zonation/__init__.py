"""A study's layers and answers as zones on a projected map."""
