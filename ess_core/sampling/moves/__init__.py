"""A file for each move: its tables, its share of a sweep, how it learns, and what it saves.

The optimum of each effort is broad: halving or doubling a figure changes little.
"""
