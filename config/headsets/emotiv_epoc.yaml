# Emotiv EPOC, EPOC+ and EPOC X, through EmotivPRO's LSL outlet with the EEG stream switched on.
# EmotivPRO needs a licence, and Windows or macOS: set MI_BCI_ALLOW_LSL=1 and stream.host.
# It labels 14 sensors, at 128 or 256 Hz. Its counters and markers are left out by their labels.
# No sensor lies over the motor cortex, so steering by scanning may do better than imagery.
# Source: the README of github.com/Emotiv/labstreaminglayer.
/**:
  ros__parameters:
    config_version: 1
    stream:
      name: EmotivDataStream-EEG
      units: uV
    gestures:
      clench_channel: F8
      blink_channel: AF4  # It has no FC4.
