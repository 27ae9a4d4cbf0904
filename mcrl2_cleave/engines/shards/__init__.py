"""State spaces that are explored and minimised in shards, one on each worker of a cluster."""
