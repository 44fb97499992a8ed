# The patient stays seated. Imagining standing straightens both knees. Still trials move nothing.
# Copy it and fit it to the patient. docs/reference/therapy.md explains each field.
plan_version: 1
name: Standing against rest
movements:
  right:
    cue: stand
    joints: [left_knee, right_knee]
    range_deg: [0, 45]
    speed_degps: 20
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
