"""The lesson: short chapters of steps, each with one idea, a worked example, a task and a question.

It assumes no background. d is 10 throughout, and λ is 0.2 once it has been introduced.
"""

from dapviz.teaching.lesson import advice, budget, error, problem

CHAPTERS = {
    "The problem": problem.STEPS,
    "Predictions": advice.TRUSTING,
    "Measuring error": error.STEPS,
    "Budgets": budget.STEPS,
    "Bad predictions": advice.GUARDING,
    "What to use": advice.CHOOSING,
}
STEPS = [step for steps in CHAPTERS.values() for step in steps]
