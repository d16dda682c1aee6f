"""From a table of runs to statistics, figures and a report.

Nothing is imported here, so that the command line and the workers start without SciPy or
matplotlib. ``writing.write_analysis`` does everything; each statistic has a module of its own.
"""
