"""Users' code: finding it, fingerprinting it and sending it to workers."""
