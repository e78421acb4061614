"""Messages, sockets, child processes and worker pools."""
