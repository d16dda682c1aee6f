"""Everything that draws. Nothing here decides a result, so an edit voids no stored run."""
