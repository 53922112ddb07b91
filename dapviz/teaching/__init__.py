"""The teaching material: the lesson, proofs, exercises, failure cases, games and example scenarios."""
