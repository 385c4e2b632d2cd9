"""A campaign's answer: the one value with which its summary, picture, report and export begin."""
