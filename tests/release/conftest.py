# What a release stored is data, with no tests or doctests of its own.
collect_ignore_glob = ["format_*"]
