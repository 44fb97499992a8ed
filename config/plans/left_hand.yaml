# Imagining the left hand opens it and closes it again. Still trials move nothing.
# Copy it and fit it to the patient. docs/reference/therapy.md explains each field.
plan_version: 1
name: Left hand against rest
movements:
  left:
    cue: left_hand
    joints: [left_hand]
    range_deg: [0, 50]
    speed_degps: 45
blocks: 6
repetitions: 6
still_trials: 4
rest_s: 5
cue_s: 3
imagery_s: 4
hold_s: 1
block_rest_s: 60
return_speed_degps: 10
decision: evidence
threshold: 0.7
threshold_range: [0.5, 0.85]
