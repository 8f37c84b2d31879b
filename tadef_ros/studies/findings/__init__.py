"""What a study found: the differences between its cases, as a sentence and as a table."""
