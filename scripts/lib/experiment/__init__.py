"""The parts of scripts/experiment.py."""
