plan_version: 1
name: Short demo
movements:
  left:
    cue: left_hand
    joints:
    - left_hand
    range_deg:
    - 0
    - 20
    speed_degps: 90
  right:
    cue: right_hand
    joints:
    - right_hand
    range_deg:
    - 0
    - 40
    speed_degps: 90
blocks: 1
repetitions: 2
rest_s: 2.5
cue_s: 1
imagery_s: 4
hold_s: 0
block_rest_s: 60
return_speed_degps: 10.0
