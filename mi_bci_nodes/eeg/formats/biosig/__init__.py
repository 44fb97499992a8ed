"""EDF, BDF and GDF, which share one layout of header and records."""
