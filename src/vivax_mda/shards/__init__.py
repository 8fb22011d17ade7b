"""What a shard computes: sums over replicates that merge exactly."""
