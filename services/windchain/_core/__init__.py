"""What every layer uses: errors, units, compilation, progress, plans and serialisation."""
