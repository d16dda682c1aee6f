"""Numbers of rack moves that no plan can undercut."""
