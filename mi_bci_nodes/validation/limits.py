"""The limits on what a file may hold or claim. Readers check them before they allocate."""

# Recordings
MAX_CHANNELS = 1024
MIN_RATE_HZ = 50.0
MAX_RATE_HZ = 50_000.0
MAX_FILE_BYTES = 64 * 2**30
MAX_LOADED_BYTES = 2 * 2**30
"""For the formats that can only be read whole."""
MAX_HEADER_BYTES = 2**22
"""For a header that is text: BrainVision's, or that of an XDF stream."""
MAX_SIDECAR_BYTES = 2**26
"""For a table of events or channels beside a recording."""
MAX_XDF_CHUNK_BYTES = 2**30
MAX_XDF_STREAMS = 256
MAX_XML_DEPTH = 32
MAX_COLUMNS = 4 * MAX_CHANNELS
MAX_LINE_CHARACTERS = 2**17

# YAML
MAX_YAML_BYTES = 1_000_000
MAX_YAML_DEPTH = 32
MAX_YAML_SCALAR_CHARACTERS = 4096
MAX_YAML_ALIASED_VALUES = 20_000
"""How many values all the aliases of a file may stand for together."""

# Maps
MAX_MAP_CELLS = 25_000_000
