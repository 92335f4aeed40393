"""Modules: describing, scoring and finding them."""
