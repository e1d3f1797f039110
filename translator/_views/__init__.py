"""Results as text and pictures. Builds them; the command line prints them."""
