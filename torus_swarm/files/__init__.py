"""Reading what people write, and the stored formats."""
