"""The thesis's ant colony, AFC-TTP (chapters 3 and 4)."""
