"""Meshes and rivers to classes, distances and site units."""
