"""Figures, drawn from a job's stored tables when they are asked for.

Only `rendering` imports Matplotlib, so that the kinds can name their figures without loading it.
"""
