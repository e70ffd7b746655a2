"""What is so: samples, frames, TF, time, and the joints' real positions."""
