"""What leaves the screen: a report for a colleague, and a supplement for a paper."""
