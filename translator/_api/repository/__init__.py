"""What each path is, which settings count for it, and what belongs together."""
