"""Regional models: a published equation, plus terms for site, path and source that are learned from JMA's bulletins."""
