"""Reading a download from a course site: whose each file is, and which to grade."""
