"""Schedules of prevalence by age and sex, for `prevalence`."""

JAPAN_DEMENTIA = {
    "female": {65: 0.016, 70: 0.038, 75: 0.110, 80: 0.240, 85: 0.485, 90: 0.718},
    "male": {65: 0.015, 70: 0.034, 75: 0.096, 80: 0.200, 85: 0.356, 90: 0.424},
}
"""The share of people with dementia, by the age at which each group starts.

The figures are from the Japanese health ministry's cohort of 10,000 people, as quoted by a
secondary source. They are not the schedule of Fukawa (2018) that Caswell (2019) uses.
"""
