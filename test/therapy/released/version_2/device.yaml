# The joints of the orthosis and their limits. A therapy plan that asks for more is refused.
# urdf/orthosis.urdf.xacro reads this file. The order is that of the servo board's channels, and
# firmware/servo/config.h holds the board's own copy of the limits. A movement halts when a joint
# reports this effort, in N·m; a device that reports no effort is not limited by it.
device_version: 1
joints:
  # 0 is the relaxed, closed hand. Positive opens it.
  left_hand: {range_deg: [0, 70], speed_degps: 90, effort: 1}
  right_hand: {range_deg: [0, 70], speed_degps: 90, effort: 1}
  # 0 is the foot square to the shin. Positive lifts the toes.
  left_ankle: {range_deg: [-25, 20], speed_degps: 30, effort: 8}
  right_ankle: {range_deg: [-25, 20], speed_degps: 30, effort: 8}
  # 0 is the seated knee, bent square. Positive straightens it.
  left_knee: {range_deg: [-20, 70], speed_degps: 30, effort: 20}
  right_knee: {range_deg: [-20, 70], speed_degps: 30, effort: 20}
