"""A reader for each kind of message and a check for each kind of fault, live or from a bag."""
