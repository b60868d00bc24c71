"""Running the methods over a survey's groups or a published table, in memory."""
