"""Leagues and their rules, from tables, JSON, TSPLIB and YAML."""
