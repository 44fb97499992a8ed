# The chair's dimensions. The driver, the obstacle guard, the 2-D world and the URDF all start
# from this file. base_link is on the floor, midway between the drive wheels, x forward.
/**:
  ros__parameters:
    config_version: 1
    chair:
      wheel_radius_m: 0.17  # Radius of a drive wheel.
      track_m: 0.56  # Between the middles of the drive wheels.
      front_m: 0.55  # From the drive axle to the toes.
      rear_m: 0.42  # From the drive axle to the rear casters.
      width_m: 0.64  # Across the widest part.
      lidar_x_m: 0.0  # The lidar's place, ahead of the drive axle.
      lidar_y_m: 0.0  # The lidar's place, left of the centre line.
      lidar_yaw_rad: 0.0  # Where the lidar's zero angle points, anticlockwise from ahead.
