"""What the pages are built from: the guard, the menu, lists, paging, and forms in front of commands."""
