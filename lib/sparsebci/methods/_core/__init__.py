"""What the estimators share. A reader of one paper can leave it closed."""
