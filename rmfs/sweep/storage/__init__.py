"""What a sweep keeps on disk: the run store and the results folder."""
