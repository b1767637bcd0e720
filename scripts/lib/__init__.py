"""What scripts/bench and scripts/mutate are made of."""
