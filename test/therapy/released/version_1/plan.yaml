# Imagining a hand opens it and closes it again.
# Copy it and fit it to the patient. docs/rehabilitation.md explains each field.
plan_version: 1
name: Both hands
movements:
  left:
    cue: left_hand
    joints: [left_hand]
    range_deg: [0, 50]
    speed_degps: 45
  right:
    cue: right_hand
    joints: [right_hand]
    range_deg: [0, 50]
    speed_degps: 45
blocks: 6
repetitions: 5
still_trials: 0
rest_s: 5
cue_s: 3
imagery_s: 4
hold_s: 1
block_rest_s: 60
return_speed_degps: 10
decision: evidence
threshold: 0.7
threshold_range: [0.5, 0.85]
