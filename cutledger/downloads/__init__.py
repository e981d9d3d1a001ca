"""How a web process serves files without holding up its other requests: in threads and processes of their own."""
