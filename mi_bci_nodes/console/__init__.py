"""The local web page for the rider and the helper."""
