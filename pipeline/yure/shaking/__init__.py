"""Ground, a source and models, joined into a lazy map."""
