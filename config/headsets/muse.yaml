# Muse, through `muselsl stream`: TP9, AF7, AF8 and TP10 at 256 Hz. Right AUX is left out.
# It has nothing near the motor cortex: give no model, and steer by scanning.
# Its PPG, ACC and GYRO streams have the same name, so the only stream of type EEG is taken.
# Source: muse.py and lsl_outlet.py in github.com/alexandrebarachant/muse-lsl.
/**:
  ros__parameters:
    config_version: 1
    stream:
      name: ""
      units: uV
      may_queue: false  # muse-lsl sends each packet as it comes, so what is missing was lost.
    gestures:
      clench_channel: TP10  # Behind the ear, beside the jaw's muscle.
      clench_uv: 55.0  # It is fainter there than on F8.
      blink_channel: AF8
