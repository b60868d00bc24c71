"""Launching the workflow: the lock, progress, and keeping users' files safe."""
