"""Geography, groupings and cases."""
