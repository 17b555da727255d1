"""The orbit and its fundamental matrix as functions of time, for each way in which a method stores them."""
