"""Running tasks: in processes or on a cluster, with a checkpoint and its progress. It knows no statistics."""
