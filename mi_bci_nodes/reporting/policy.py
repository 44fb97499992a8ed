"""A report may load nothing and run nothing, from a file or from the console alike."""

POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
