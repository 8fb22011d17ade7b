"""From a study to a plan of jobs: what to compute, and what is there already."""
