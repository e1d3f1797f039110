"""The macro processor: a pass over the text before anything else reads it."""
