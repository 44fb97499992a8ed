"""The therapist's report, from the logs."""
