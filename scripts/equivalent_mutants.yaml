# Mutants that no test can kill, because they do not change what the code does. Each entry has the
# `file`, `function`, `old` and `new` lines that `make mutants` prints, and a `reason`. An entry
# that matches no surviving mutant is an error.
