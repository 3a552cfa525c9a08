"""From a preset to rows of named results: all that a command does between parse and print."""
