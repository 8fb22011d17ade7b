"""From a study to jobs: what to compute, what is there already, and how a job runs."""
