"""What explains the problem: the lesson, the gallery, games and examples."""
