"""What a set of vital rates is: checks, life tables, graduation and model schedules."""
