"""Which processes run, and starting and watching them: for `sim`, `fly` and the launch files."""
