# ArduPilot over DDS, one namespace a vehicle:
#   ros2 launch tadef_ros engagement.launch.py scenario:=lab plant:=mavros params_file:=THIS_FILE
# Its twist comes on a topic of its own, so the velocity is estimated from the pose.
bridge:
  ros__parameters:
    odometry_topic: "{agent}/ap/pose/filtered"
    odometry_type: pose
    reliability: best_effort
    setpoint_topic: "{agent}/ap/cmd_vel"
    setpoint_type: twiststamped
    setpoint_frame: world
    feed_forward_topic: none
    stream_from: hover
