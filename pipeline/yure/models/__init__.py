"""Ground-motion models and site models. They see arrays, and no files of the user's."""
