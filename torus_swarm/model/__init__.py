"""Space, senses, actions, goals and starts. It is pure, and knows none of the other parts."""
