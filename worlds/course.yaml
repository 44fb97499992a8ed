# The demo course: corridors 2.4 m wide, with a left and a right turn. Straight on is a dead end at
# both, so only a rider who steers arrives.
# docs/reference/simulation.md explains the format. Metres and degrees; x is east and y is north.
version: 1
name: course
start: {at: [0.4, 0.0], yaw_deg: 0}
route: [[3.0, 0.0], [3.0, 3.0], [5.4, 3.0]]
goal_radius_m: 0.6
walls:
  - [[-0.8, -1.25], [6.8, -1.25], [6.8, 1.25], [4.25, 1.25], [4.25, 1.75], [6.8, 1.75],
     [6.8, 4.25], [4.25, 4.25], [4.25, 6.2], [1.75, 6.2], [1.75, 1.25], [-0.8, 1.25], [-0.8, -1.25]]
