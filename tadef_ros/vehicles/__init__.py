"""Outside vehicles: frames, setpoints and the course of an experiment. No ROS is imported."""
