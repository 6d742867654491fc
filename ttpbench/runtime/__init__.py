"""What every method runs on: compilation, the clock, and the contract with worker pools."""
