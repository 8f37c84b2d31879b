"""`tadef check`, and the model vehicles that it flies."""
