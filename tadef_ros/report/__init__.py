"""Figures, pages and summaries for people to read."""
