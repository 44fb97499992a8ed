# Imagining a foot lifts its toes and lowers them again.
# Copy it and fit it to the patient. docs/reference/therapy.md explains each field.
plan_version: 1
name: Both ankles
movements:
  left:
    cue: left_foot
    joints: [left_ankle]
    range_deg: [0, 15]
    speed_degps: 15
  right:
    cue: right_foot
    joints: [right_ankle]
    range_deg: [0, 15]
    speed_degps: 15
blocks: 6
repetitions: 5
still_trials: 3
rest_s: 5
cue_s: 3
imagery_s: 4
hold_s: 1
block_rest_s: 60
return_speed_degps: 10
decision: evidence
threshold: 0.7
threshold_range: [0.5, 0.85]
