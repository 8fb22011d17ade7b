"""Figures and tables for one particular study. Each has the modules `contents` and `layout`."""
