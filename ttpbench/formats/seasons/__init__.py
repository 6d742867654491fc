"""Seasons in and out: lists of games, tables of opponents, JSON, workbooks and calendars."""
