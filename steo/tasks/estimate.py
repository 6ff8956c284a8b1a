"""Estimate a module."""

from pathlib import Path

from steo.operations.head_start import helper
from steo.operations.progress import step
from steo.pipeline import stages
from steo.pipeline.run import Run
from steo.tasks.stage import stage


@stage("estimate {module}")
def estimate(run: Run, module: str) -> Path:
    """Fit one module's regressions."""
    step(f"Estimating {module}")
    if worker := helper():
        return worker.call(stages.estimate, run, module)
    return stages.estimate(run, module)
