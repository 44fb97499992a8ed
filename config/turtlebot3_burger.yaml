# For `controller:=none` on a TurtleBot3 Burger. Another robot needs the same: its footprint about
# the middle of its axle, its lidar's place, and speeds that it can reach.
# If the robot takes TwistStamped, also give enable_stamped_cmd_vel:=true.
# Source: turtlebot3_burger.urdf in github.com/ROBOTIS-GIT/turtlebot3.
/**:
  ros__parameters:
    config_version: 1
    chair:
      wheel_radius_m: 0.033
      track_m: 0.16
      front_m: 0.04
      rear_m: 0.105
      width_m: 0.18
      lidar_x_m: -0.032
    drive:
      speed_mps: 0.2
    driver:
      controller: none
      max_speed_mps: 0.22
