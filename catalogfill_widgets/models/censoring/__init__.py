"""What a network records of the events that happen."""
