"""Ground-motion prediction equations, a module for each paper."""
