# Unicorn Hybrid Black, through Unicorn LSL with all signals combined in one stream. 250 Hz.
# That program is for Windows: set MI_BCI_ALLOW_LSL=1 and stream.host.
# The stream is named after the serial number, and has no labels. Offsets up to 750 mV are healthy.
# No electrode lies near the jaw, so calibrate to see whether a clench is strong enough on C4.
# Source: MainUI.cs in github.com/unicorn-bi/Unicorn-Network-Interfaces-Hybrid-Black.
/**:
  ros__parameters:
    config_version: 1
    stream:
      name: ""
      type: Data
      units: uV
      labels: [Fz, C3, Cz, C4, Pz, PO7, Oz, PO8, AccX, AccY, AccZ, GyroX, GyroY, GyroZ, Battery, Counter, Validation]
    gestures:
      clench_channel: C4
      blink_channel: Fz
