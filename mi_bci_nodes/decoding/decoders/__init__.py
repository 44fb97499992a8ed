"""One decoder a file. Each learns from windows, and hands back the parts of a model."""
