"""One folder for each method, within its family. What they share sits beside them."""
