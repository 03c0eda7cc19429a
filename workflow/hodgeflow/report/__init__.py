"""What is handed to a co-author: the HTML report, the methods text and the provenance."""
