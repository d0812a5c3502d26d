"""Running tasks: in processes or on a cluster, with a checkpoint and a forecast. It knows no statistics."""
