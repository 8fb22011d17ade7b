"""What a job is asked to do, and the file in which it leaves the result."""
