"""A person's folder, with what each of their calibrations asked for and found."""
