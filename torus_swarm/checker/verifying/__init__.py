"""`verify`: the question, its batches and checkpoint, and the result."""
