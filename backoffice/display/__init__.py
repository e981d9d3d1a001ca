"""Records and events as words, drawings and charts. Nothing here handles a request."""
