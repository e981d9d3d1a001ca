"""For FORMAT_MODULE_PATH: how Django writes dates on its own pages, and reads them in forms."""
