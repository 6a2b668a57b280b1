"""What jobs use and make: sites, uploads, models, turbines, keys and outputs."""
