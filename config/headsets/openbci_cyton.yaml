# OpenBCI Cyton, through the OpenBCI GUI: Networking, LSL, TimeSeriesRaw. 8 channels at 250 Hz.
# Source: W_Networking.pde and CytonElectrodeStatus.pde in github.com/OpenBCI/OpenBCI_GUI.
/**:
  ros__parameters:
    config_version: 1
    stream:
      name: obci_eeg1
      units: uV
      # The stream has no labels. These are OpenBCI's places for pins N1P to N8P: change them if
      # yours differ. A Daisy adds F7, F8, F3, F4, T7, T8, P3, P4.
      labels: [Fp1, Fp2, C3, C4, P7, P8, O1, O2]
    gestures:
      # Of those places, the nearest to the jaw's muscle. It is better to move O2's wire to F8,
      # and to say so here and in the labels.
      clench_channel: C4
      blink_channel: Fp2
