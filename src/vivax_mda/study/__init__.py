"""From the files that people write to a checked grid of scenarios."""
