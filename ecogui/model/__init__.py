"""What a model and a preset are: equations, their parser and the built-in catalogue."""
