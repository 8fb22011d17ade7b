"""What every other folder uses: errors, readers of values, limits, files and digests."""
