"""What differs between the stacks that fly the vehicles."""
