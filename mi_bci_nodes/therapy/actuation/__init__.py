"""Moves a device's joints within their limits, by servo board or by trajectory."""
