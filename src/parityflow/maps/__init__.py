"""Reading the user's boundary files, and matching their features with a survey's places."""
