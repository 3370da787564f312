"""What every method stands on: the task, its limits, the counting, and the driver of rules."""
