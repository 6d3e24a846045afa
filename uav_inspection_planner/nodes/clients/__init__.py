"""The calling end of each interface: a dock's, the turbines', the mast's and the pilots'."""
