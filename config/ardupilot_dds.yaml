# ArduPilot over DDS, with DDS_USE_NS (newer than Copter 4.6) set to 1 and the system ids 1, 2 and 3:
#   ros2 launch tadef_ros engagement.launch.py scenario:=lab plant:=mavros params_file:=THIS_FILE
# Its twist comes on a topic of its own, so the velocity is estimated from the pose.
# The pose counts from home, so flight.*.origin is where each vehicle is armed.
bridge:
  ros__parameters:
    odometry_topic: "{agent}/pose/filtered"
    odometry_type: pose
    reliability: best_effort
    setpoint_topic: "{agent}/cmd_vel"
    setpoint_type: twiststamped
    setpoint_frame: world
    stream_from: hover
    receive_time: false  # set it to true without GPS time, since the stamps then count from boot
evader_bridge:
  ros__parameters: {vehicle_name: /ap/v1}
defender_bridge:
  ros__parameters: {vehicle_name: /ap/v2}
pursuer_bridge:
  ros__parameters: {vehicle_name: /ap/v3}
