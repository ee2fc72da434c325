"""All that knows a course site: kits, downloads, gradebooks and Gradescope."""
