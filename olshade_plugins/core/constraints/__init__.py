"""What is known and learned of the constraints, and how candidates are brought within them."""
