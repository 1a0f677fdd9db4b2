"""Reading files as analysts save them: a file becomes a grid of cells, then a raw table, then a typed one."""
