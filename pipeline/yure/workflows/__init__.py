"""The steps behind each public function: open the inputs, join the folders below, and write the results."""
