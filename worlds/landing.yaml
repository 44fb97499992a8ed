# A furnished landing with two things that a level lidar misses: a table top, and stairs that lead
# down. The chair starts facing the stairs. The route turns off before them, and passes the table.
# docs/reference/simulation.md explains the format. Metres and degrees; x is east and y is north.
version: 1
name: landing
start: {at: [1.0, 1.2], yaw_deg: 0}
route: [[3.0, 1.2], [3.0, 4.4]]
goal_radius_m: 0.6
walls:
  - [[0, 0], [5, 0], [5, 0.55], [7, 0.55], [7, 1.85], [5, 1.85], [5, 5.8], [0, 5.8], [0, 0]]
furniture:
  - {name: table, at: [1.0, 3.6], size: [0.9, 1.8, 0.04], above_floor_m: 0.66}
  - {name: table leg, at: [0.7, 3.0], size: [0.05, 0.05, 0.66]}
  - {name: table leg, at: [0.7, 4.2], size: [0.05, 0.05, 0.66]}
  - {name: table leg, at: [1.3, 3.0], size: [0.05, 0.05, 0.66]}
  - {name: table leg, at: [1.3, 4.2], size: [0.05, 0.05, 0.66]}
  - {name: sofa, at: [4.5, 4.2], size: [0.85, 1.9, 0.8]}
  - {name: bookcase, at: [1.0, 5.55], size: [1.6, 0.35, 1.8]}
drops:
  - {name: stairs, at: [5.14, 1.2], size: [0.28, 1.2, 0.18]}
  - {name: stairs, at: [5.42, 1.2], size: [0.28, 1.2, 0.36]}
  - {name: stairs, at: [5.7, 1.2], size: [0.28, 1.2, 0.54]}
  - {name: stairs, at: [5.98, 1.2], size: [0.28, 1.2, 0.72]}
  - {name: stairs, at: [6.535, 1.2], size: [0.83, 1.2, 0.9]}
