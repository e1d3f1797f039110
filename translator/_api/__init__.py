"""The library: each job from end to end."""
