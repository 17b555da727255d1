"""What every method shares: the bounds of the orbit and of the Floquet form, and the spectrum."""
