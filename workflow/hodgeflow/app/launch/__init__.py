"""Getting a study to run: its plan, its jobs, its folder, and the commands around them."""
