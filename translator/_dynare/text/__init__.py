"""Stage 1, bytes to text: decoding, and the place where each character was written."""
