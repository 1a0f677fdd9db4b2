"""What `smelterplan doctor` looks at. It changes nothing, connects to nothing, and shows no password."""
