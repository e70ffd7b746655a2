"""What is wanted: one small piece a mode."""
