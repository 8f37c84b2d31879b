"""What a run gives: its trajectory, its result, and the folder that keeps them."""
