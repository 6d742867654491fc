"""The named instances. Their records are a module apart, which no solver imports."""
