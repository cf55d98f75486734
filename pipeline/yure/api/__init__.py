"""The public functions, which join the other folders. `yure` itself exports them."""
