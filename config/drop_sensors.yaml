# Three downward range sensors on the stock chair's footplate, which look at the floor 0.3 m ahead
# of the toes. The outer two look outward, so that an edge that is met at a slant is seen too.
# Each publishes sensor_msgs/Range on range/NAME. docs/explanation/obstacles.md explains the format.
/**:
  ros__parameters:
    config_version: 1
    chair:
      drop_sensors:
        - front_left x=0.54 y=0.2 z=0.25 pitch=35 yaw=35
        - front x=0.55 y=0 z=0.25 pitch=40
        - front_right x=0.54 y=-0.2 z=0.25 pitch=35 yaw=-35
