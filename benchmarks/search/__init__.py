"""The search for crushed goals, on the jobs that docs/guide-absorber.md and docs/campaigns.md quote."""
