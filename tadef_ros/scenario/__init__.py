"""The files that users type: reading, checking and resolving them."""
