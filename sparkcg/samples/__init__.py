"""What is a seed set worth, and what would each candidate add?"""
