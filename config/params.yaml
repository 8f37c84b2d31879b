# An example params file: ros2 launch tadef_ros engagement.launch.py params_file:=params.yaml
# What it leaves out comes from the scenario. The last section wins, so /** goes first.
/**:
  ros__parameters:
    margin: 4.0
/**/evader:
  ros__parameters:
    gains:
      sampled: {zeta: 0.04, horizon: 1.5}
/**/defender:
  ros__parameters:
    law: sampled
    gains:
      sampled: {xi: 0.8, c_ratio: 1.4}
/**/pursuer:
  ros__parameters:
    law: true_pn
    gains:
      true_pn: {navigation: 4.0}
/**/simulator:
  ros__parameters:
    command_timeout: 5.0
