"""Replicates of a campaign: one by one for `simulate`, or as sums that merge exactly."""
