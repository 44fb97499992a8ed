# A cap of 32 or 64 channels whose LSL connector gives 10-10 labels and units, as Brain Products'
# does. That one puts the serial number into the stream's name, so the only EEG stream is taken.
# For a connector on Windows, as that one is, set MI_BCI_ALLOW_LSL=1 and stream.host.
# If yours labels channels 1, 2, ... or A1, A2, ..., list their places as stream.labels.
# Source: mainwindow.cpp and actiCHamp.cfg in github.com/brain-products/LSL-actiCHamp.
/**:
  ros__parameters:
    config_version: 1
    stream:
      name: ""
    gestures:
      clench_channel: F8
      blink_channel: ""  # FC4 on a 64-channel cap. Most with 32 lack it, and fall back to Fp2.
