"""Files that a later run or release reads back."""
