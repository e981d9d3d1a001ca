"""Orders of a few parts under rules whose layouts the kernels only partly try: list them all, and choose exactly."""
