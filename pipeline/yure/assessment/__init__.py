"""What a map means for places and people: values at points, by polygon and by mesh. It writes nothing."""
