"""Builds the manual's site, and draws its pictures."""
