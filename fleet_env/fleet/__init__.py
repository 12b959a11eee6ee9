"""The fleet simulator and its Gymnasium environments."""
