"""Tables from censuses and reports, from reading them to their estimates."""
