"""What this computer provides: files, folders, locks, signals, the network and priorities."""
