"""One module for each question that is asked of one problem."""
