"""Figures of a sweep's results: a module for each, named like its files.

A module's ``draw(statistics)`` yields the figure, or nothing where it does not apply.
``selection`` puts them in order.
"""
