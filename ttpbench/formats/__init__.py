"""Reading and writing files. `loading` and `saving` choose among the formats."""
