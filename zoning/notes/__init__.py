"""The notes that a result can carry: stable codes, with sentences in both languages."""
