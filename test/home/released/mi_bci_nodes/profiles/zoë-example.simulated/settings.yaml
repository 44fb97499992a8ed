# This person's own limits, and any other parameter. Edit them freely.
config_version: 1
drive:
  speed_mps: 0.3
  turn_radps: 0.5
  confirm: true  # A command is only proposed until a deliberate blink confirms it.
