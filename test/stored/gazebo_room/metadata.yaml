rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 17046368455
  files:
  - duration:
      nanoseconds: 17046368455
    message_count: 1763
    path: gazebo_room.mcap
    starting_time:
      nanoseconds_since_epoch: 1797811723900015276
  message_count: 1763
  relative_file_paths:
  - gazebo_room.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1797811723900015276
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 588
    topic_metadata:
      name: /model/evader/odometry
      offered_qos_profiles: ''
      serialization_format: cdr
      type: nav_msgs/msg/Odometry
      type_description_hash: 
        RIHS01_3cc97dc7fb7502f8714462c526d369e35b603cfc34d946e3f2eda2766dfec6e0
  - message_count: 588
    topic_metadata:
      name: /model/defender/odometry
      offered_qos_profiles: ''
      serialization_format: cdr
      type: nav_msgs/msg/Odometry
      type_description_hash: 
        RIHS01_3cc97dc7fb7502f8714462c526d369e35b603cfc34d946e3f2eda2766dfec6e0
  - message_count: 587
    topic_metadata:
      name: /model/pursuer/odometry
      offered_qos_profiles: ''
      serialization_format: cdr
      type: nav_msgs/msg/Odometry
      type_description_hash: 
        RIHS01_3cc97dc7fb7502f8714462c526d369e35b603cfc34d946e3f2eda2766dfec6e0
  version: 8
