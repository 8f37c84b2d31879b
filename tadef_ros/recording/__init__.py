"""One trajectory type, and its ways to and from CSV files and bags."""
