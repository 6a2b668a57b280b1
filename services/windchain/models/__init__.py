"""What every wind model shares, and one folder for each family of models."""
