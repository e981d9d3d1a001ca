"""Who may do what: the roles, signing in, and the pages for users and groups."""
