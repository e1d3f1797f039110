"""Stage 2, text to expanded text: the macro processor."""
