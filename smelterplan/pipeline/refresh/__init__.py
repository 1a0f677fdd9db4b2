"""New files in a workspace, and the re-plans that they call for."""
