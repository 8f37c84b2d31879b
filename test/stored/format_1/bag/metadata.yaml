rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 10600000000
  files:
  - duration:
      nanoseconds: 10600000000
    message_count: 964
    path: bag.mcap
    starting_time:
      nanoseconds_since_epoch: 0
  message_count: 964
  relative_file_paths:
  - bag.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 0
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 1
    topic_metadata:
      name: /engagement/scenario
      offered_qos_profiles: []
      serialization_format: cdr
      type: std_msgs/msg/String
      type_description_hash: 
        RIHS01_df668c740482bbd48fb39d76a70dfd4bd59db1288021743503259e948f6b1a18
  - message_count: 107
    topic_metadata:
      name: /engagement/status
      offered_qos_profiles: []
      serialization_format: cdr
      type: tadef_ros/msg/EngagementStatus
      type_description_hash: 
        RIHS01_87e5eafe3c4000c095d5149c4b49eb5ea197520e6a1a37b9d56ae146bc29990d
  - message_count: 107
    topic_metadata:
      name: /shared/evader_acceleration
      offered_qos_profiles: []
      serialization_format: cdr
      type: tadef_ros/msg/SharedAcceleration
      type_description_hash: 
        RIHS01_b8a57a87e12cb20322b226cadc5aafa1a837a86de19951aa430c7379217fd563
  - message_count: 107
    topic_metadata:
      name: /clock
      offered_qos_profiles: []
      serialization_format: cdr
      type: rosgraph_msgs/msg/Clock
      type_description_hash: 
        RIHS01_692f7a66e93a3c83e71765d033b60349ba68023a8c689a79e48078bcb5c58564
  - message_count: 107
    topic_metadata:
      name: /evader/state
      offered_qos_profiles: []
      serialization_format: cdr
      type: tadef_ros/msg/AgentState
      type_description_hash: 
        RIHS01_13946498759b552c1f0cf475a91af0005717934ba98192d648224326490bfac4
  - message_count: 107
    topic_metadata:
      name: /defender/state
      offered_qos_profiles: []
      serialization_format: cdr
      type: tadef_ros/msg/AgentState
      type_description_hash: 
        RIHS01_13946498759b552c1f0cf475a91af0005717934ba98192d648224326490bfac4
  - message_count: 107
    topic_metadata:
      name: /pursuer/state
      offered_qos_profiles: []
      serialization_format: cdr
      type: tadef_ros/msg/AgentState
      type_description_hash: 
        RIHS01_13946498759b552c1f0cf475a91af0005717934ba98192d648224326490bfac4
  - message_count: 107
    topic_metadata:
      name: /evader/command
      offered_qos_profiles: []
      serialization_format: cdr
      type: tadef_ros/msg/AccelerationCommand
      type_description_hash: 
        RIHS01_72e7de5c0700c5757914ea236a20f3a378e854ac820ba7402c3e543b27271a2b
  - message_count: 107
    topic_metadata:
      name: /defender/command
      offered_qos_profiles: []
      serialization_format: cdr
      type: tadef_ros/msg/AccelerationCommand
      type_description_hash: 
        RIHS01_72e7de5c0700c5757914ea236a20f3a378e854ac820ba7402c3e543b27271a2b
  - message_count: 107
    topic_metadata:
      name: /pursuer/command
      offered_qos_profiles: []
      serialization_format: cdr
      type: tadef_ros/msg/AccelerationCommand
      type_description_hash: 
        RIHS01_72e7de5c0700c5757914ea236a20f3a378e854ac820ba7402c3e543b27271a2b
  version: 9
