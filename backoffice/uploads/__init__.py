"""What the upload pages need: their forms, their menus, and the answers that are remembered."""
