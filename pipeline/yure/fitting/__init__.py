"""The estimation methods of the papers, for the user's own data."""
