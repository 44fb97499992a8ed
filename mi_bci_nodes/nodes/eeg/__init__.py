"""The nodes from the headset to the intents, which driving and therapy share."""
