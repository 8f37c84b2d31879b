"""Flights of outside vehicles. The decisions are made here, and no ROS is imported."""
