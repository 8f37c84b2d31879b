"""Code that only programs of earlier releases call. They reach it through `old_names.py`."""
