"""Finds blinks, and tells the deliberate one from natural ones and from jolts."""
