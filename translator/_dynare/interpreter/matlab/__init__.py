"""What MATLAB code may change, judged from its text and from the files that it calls."""
