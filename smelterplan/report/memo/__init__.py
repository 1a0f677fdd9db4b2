"""What a memo says of a run or of a diff, and the parts that a study's memo shares with them."""
