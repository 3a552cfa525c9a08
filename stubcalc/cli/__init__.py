"""The commands, one to a file: parse, call, print."""
