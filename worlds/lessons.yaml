# The room of the first lessons: a short straight, a turn to the left, and a door of 1.1 m.
# docs/reference/simulation.md explains the format. Metres and degrees; x is east and y is north.
version: 1
name: lessons
start: {at: [0.0, 0.0], yaw_deg: 0}
route: [[2.0, 0.0], [3.75, 3.03]]
goal_radius_m: 0.7
walls:
  - [[-1.2, -1.4], [6.0, -1.4], [6.0, 4.6], [-1.2, 4.6], [-1.2, -1.4]]
  - [[-1.2, 4.15], [2.48, 2.03]]
  - [[3.52, 1.43], [6.0, 0.0]]
furniture:
  - {name: sofa, at: [-0.65, 2.2], size: [0.85, 1.8, 0.8]}
  - {name: table, at: [5.3, 3.9], size: [1.0, 1.0, 0.75]}
