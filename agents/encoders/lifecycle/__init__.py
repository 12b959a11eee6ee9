"""What the network is asked on a lifecycle."""
