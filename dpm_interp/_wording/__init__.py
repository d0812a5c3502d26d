"""A result in words: the summary, the findings and the methods paragraph. It never imports the result."""
