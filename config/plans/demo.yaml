# Twenty trials in under three minutes, for `mi-bci rehab --demo`. Too brisk for a patient.
plan_version: 1
name: Demo
movements:
  left:
    cue: left_hand
    joints: [left_hand]
    range_deg: [0, 40]
    speed_degps: 90
  right:
    cue: right_hand
    joints: [right_hand]
    range_deg: [0, 40]
    speed_degps: 90
blocks: 1
repetitions: 10
rest_s: 2.5
cue_s: 0.5
imagery_s: 4
hold_s: 0
