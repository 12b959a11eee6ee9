"""Prognostic models. Each turns condition data into a life bank for the simulator to replay."""
