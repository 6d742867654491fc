"""Reading and writing, one file a format. `files` chooses among them."""
