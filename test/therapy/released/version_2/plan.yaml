plan_version: 1
name: Both hands
movements:
  left:
    cue: left_hand
    joints:
    - left_hand
    range_deg:
    - 0
    - 50
    speed_degps: 20
  right:
    cue: right_hand
    joints:
    - right_hand
    range_deg:
    - 0
    - 50
    speed_degps: 45
blocks: 6
repetitions: 5
still_trials: 3
rest_s: 5
cue_s: 3
imagery_s: 4
hold_s: 1
block_rest_s: 60
return_speed_degps: 2.0
decision: evidence
threshold: 0.7
threshold_range:
- 0.5
- 0.85
