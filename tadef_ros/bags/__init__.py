"""Reading and writing rosbag2 containers, whatever they hold."""
