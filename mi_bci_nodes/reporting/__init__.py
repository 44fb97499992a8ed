"""The HTML and the figures' style that the decoder's report and therapy's share."""
