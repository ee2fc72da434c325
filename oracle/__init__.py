"""An exercise oracle for graduate economics and finance mathematics."""
