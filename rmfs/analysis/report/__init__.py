"""The statistics in words and tables, for the terminal, Markdown, LaTeX and HTML."""
