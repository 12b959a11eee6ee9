"""Decisions on dispatch: aircraft by aircraft, what to renew or whether to stand by."""
