"""The methods. Each takes a problem and a run, and reports to the run's tracker."""
